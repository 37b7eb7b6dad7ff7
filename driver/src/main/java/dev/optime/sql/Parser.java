package dev.optime.sql;

import dev.optime.sql.Expression.Literal;
import dev.optime.sql.Expression.Reference;
import dev.optime.sql.Lexer.Kind;
import dev.optime.sql.Lexer.Token;
import dev.optime.sql.Syntax.Condition;
import dev.optime.sql.Syntax.Form;
import dev.optime.sql.Syntax.Item;
import dev.optime.sql.Syntax.Name;
import dev.optime.sql.Syntax.Order;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Parses one statement by recursive descent. One thread uses it, once. */
final class Parser {
  private static final String WHERE =
      " [WHERE comparisons, BETWEEN, IN (values) and IS NULL, joined by AND]";

  private final Tokens in;
  private final ExpressionParser expressions;

  Parser(String text) {
    in = new Tokens(text);
    expressions = new ExpressionParser(in);
  }

  int parameterCount() {
    return expressions.parameterCount();
  }

  Syntax statement() {
    Syntax syntax = body();
    boolean closed = in.accept(";");
    if (in.peek(0).kind() != Kind.END) {
      throw in.expected(closed ? "only one statement" : "the end of the statement");
    }
    return syntax;
  }

  private Syntax body() {
    if (in.accept("select")) {
      return select();
    } else if (in.accept("insert")) {
      return insert(false);
    } else if (in.accept("upsert")) {
      return insert(true);
    } else if (in.accept("update")) {
      return update();
    } else if (in.accept("delete")) {
      in.supports("DELETE FROM table" + WHERE);
      in.expect("from");
      return new Syntax.Modify(in.name(), alias(), List.of(), List.of(), where());
    } else if (in.accept("create")) {
      return new TableParser(in).create();
    } else if (in.accept("drop")) {
      in.supports("DROP TABLE [IF EXISTS] table");
      in.expect("table");
      boolean ifExists = in.accept("if", "exists");
      return new Syntax.Drop(in.name(), ifExists);
    }
    throw in.expected("a statement");
  }

  private Syntax select() {
    in.supports(
        "SELECT *, values, COUNT(*) or SUM(column) [FROM one table]"
            + WHERE
            + " [ORDER BY the key [DESC]] [LIMIT n] [OFFSET n] [FOR UPDATE]");
    List<Item> items = in.list(this::item);
    Name table = in.accept("from") ? in.name() : null;
    Name alias = table == null ? null : alias();
    List<Condition> where = where();
    List<Order> order = in.accept("order", "by") ? in.list(this::order) : List.of();
    Expression limit = in.accept("limit") ? expressions.value() : null;
    Expression offset = in.accept("offset") ? expressions.value() : null;
    boolean forUpdate = in.accept("for", "update");
    return new Syntax.Select(table, alias, items, where, order, limit, offset, forUpdate);
  }

  private Item item() {
    Token first = in.peek(0);
    if (first.is("*") || (in.peek(1).is(".") && in.peek(2).is("*"))) {
      Name table = first.is("*") ? null : in.name();
      in.accept(".");
      Name star = new Name("*", false, in.take().start());
      return new Item(Form.STAR, new Reference(table, star, first.start()), "*", false);
    }
    Form form =
        in.accept("count", "(") ? Form.COUNT : in.accept("sum", "(") ? Form.SUM : Form.VALUE;
    Expression value =
        form == Form.COUNT && in.accept("*") ? new Literal(1, first.start()) : expressions.value();
    if (form != Form.VALUE) {
      in.expect(")");
    }
    String label =
        form == Form.VALUE && value instanceof Reference reference
            ? reference.column().text()
            : in.typedSince(first).toLowerCase(Locale.ROOT);
    Name alias = alias();
    return new Item(form, value, alias == null ? label : alias.text(), alias != null);
  }

  private Order order() {
    Reference column = expressions.reference();
    return new Order(column, !in.accept("asc") && in.accept("desc"));
  }

  private Syntax insert(boolean upsert) {
    in.supports((upsert ? "UPSERT" : "INSERT") + " INTO table [(columns)] VALUES (values), ...");
    in.expect("into");
    Name table = in.name();
    List<Name> columns = in.peek(0).is("(") ? in.listInParentheses(in::name) : List.of();
    in.expect("values");
    return new Syntax.Insert(
        table, upsert, columns, in.list(() -> in.listInParentheses(expressions::value)));
  }

  private Syntax update() {
    in.supports("UPDATE table SET column = value, ..." + WHERE);
    Name table = in.name();
    Name alias = alias();
    in.expect("set");
    List<Name> columns = new ArrayList<>();
    List<Expression> values = new ArrayList<>();
    do {
      columns.add(in.name());
      in.expect("=");
      values.add(expressions.value());
    } while (in.accept(","));
    return new Syntax.Modify(table, alias, columns, values, where());
  }

  private @Nullable Name alias() {
    return in.accept("as") || in.atName() ? in.name() : null;
  }

  private List<Condition> where() {
    List<Condition> conditions = new ArrayList<>();
    if (in.accept("where")) {
      expressions.conjunction(conditions);
    }
    return conditions;
  }
}
