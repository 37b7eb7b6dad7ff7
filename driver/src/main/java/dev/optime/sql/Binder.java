package dev.optime.sql;

import dev.optime.sql.Expression.Reference;
import dev.optime.sql.Syntax.Condition;
import dev.optime.sql.Syntax.Name;
import dev.optime.sql.Syntax.Test;
import dev.optime.sql.Term.Constant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Resolves the names and parameters of one execution, and checks its types. A parameter becomes a
 * constant of its own type: it never passes through text.
 */
final class Binder {
  static final @Nullable Object[] NO_ROW = {};
  private static final Constant NULL = new Constant(Type.VARCHAR, null);

  final Command command;
  private final @Nullable Object[] parameters;
  private final List<Column> columns;
  private final String table;
  private final @Nullable Name alias;

  Binder(
      Command command,
      @Nullable Object[] parameters,
      @Nullable Schema schema,
      @Nullable Name alias) {
    this.command = command;
    this.parameters = parameters;
    this.columns = schema == null ? List.of() : schema.columns();
    this.table = schema == null ? "" : schema.name();
    this.alias = alias;
  }

  List<Column> columns() {
    return columns;
  }

  int column(Name name) {
    int index = Schema.indexOf(columns, name.text());
    if (index < 0) {
      List<String> known = columns.stream().map(Column::name).toList();
      throw command.error(
          name.offset(),
          SqlError.NO_SUCH_COLUMN,
          "no column " + name.text() + (known.isEmpty() ? "" : " in " + table + " " + known));
    }
    return index;
  }

  /** Returns the indexes of the columns that a statement sets. */
  int[] targets(List<Name> names) {
    int[] indexes = new int[names.size()];
    boolean[] seen = new boolean[columns.size()];
    for (int i = 0; i < indexes.length; i++) {
      Name name = names.get(i);
      indexes[i] = column(name);
      if (seen[indexes[i]]) {
        throw command.error(
            name.offset(),
            SqlError.DUPLICATE_COLUMN,
            "the column " + name.text() + " is set twice");
      }
      seen[indexes[i]] = true;
    }
    return indexes;
  }

  void checkTable(Reference reference) {
    Name given = reference.table();
    Name known = alias != null ? alias : command.syntax.table();
    if (given != null && (known == null || !given.text().equals(known.text()))) {
      throw command.error(
          given.offset(), SqlError.NO_SUCH_COLUMN, "the statement has no table " + given.text());
    }
  }

  Term term(Expression expression) {
    if (expression instanceof Expression.Literal literal) {
      return constant(literal.value());
    } else if (expression instanceof Expression.Parameter parameter) {
      Object value = parameters[parameter.index()];
      return constant(value instanceof byte[] bytes ? bytes.clone() : value);
    } else if (expression instanceof Reference reference) {
      checkTable(reference);
      int index = column(reference.column());
      return new Term.Field(columns.get(index).type(), index);
    }
    Expression.Arithmetic arithmetic = (Expression.Arithmetic) expression;
    Term left = term(arithmetic.left());
    Term right = term(arithmetic.right());
    left = adapt(left, right.type().isNumeric() ? right.type() : Type.DECIMAL);
    right = adapt(right, left.type().isNumeric() ? left.type() : Type.DECIMAL);
    Type type = Values.common(left.type(), right.type());
    if (type == null || !type.isNumeric()) {
      throw mismatch(
          expression,
          "cannot calculate " + left.type() + " " + arithmetic.operator() + " " + right.type());
    }
    Term result = new Term.Calculation(type, left, arithmetic.operator(), right);
    return left instanceof Constant && right instanceof Constant
        ? new Constant(type, result.of(NO_ROW))
        : result;
  }

  /** Returns the value of an expression that may not name a column. */
  @Nullable Object value(Expression expression) {
    return requireConstant(term(expression), expression).value();
  }

  List<Filter> filters(List<Condition> conditions) {
    List<Filter> filters = new ArrayList<>(conditions.size());
    for (Condition condition : conditions) {
      filters.add(filter(condition));
    }
    return filters;
  }

  private Filter filter(Condition condition) {
    Term left = term(condition.left());
    boolean list = condition.test() == Test.IN || condition.test() == Test.NOT_IN;
    List<Term> operands = new ArrayList<>(condition.operands().size());
    Type type = left.type();
    for (Expression expression : condition.operands()) {
      Term operand = comparable(term(expression), left.type());
      if (operands.isEmpty()) {
        left = comparable(left, operand.type());
        type = left.type();
      }
      type = Values.common(type, operand.type());
      if (type == null) {
        throw mismatch(expression, "cannot compare " + left.type() + " with " + operand.type());
      }
      operands.add(list ? requireConstant(operand, expression) : operand);
    }
    return new Filter(left, condition.test(), operands, type);
  }

  /** Keeps a comparison with an exact number exact: as a double, one BIGINT equals many. */
  private static Term comparable(Term term, Type other) {
    if (!other.isNumeric() || other == Type.DOUBLE || !(term instanceof Constant constant)) {
      return adapt(term, other);
    }
    return constant.value() instanceof Double real && Double.isFinite(real)
        ? new Constant(Type.DECIMAL, Type.DECIMAL.coerce(real))
        : adapt(term, Type.DECIMAL);
  }

  /** Gives NULL and constant text the type of what they meet, so that '2024-01-31' is a date. */
  private static Term adapt(Term term, Type type) {
    if (term instanceof Constant constant && constant.type() == Type.VARCHAR) {
      Object value = constant.value();
      Type wanted = value != null && type == Type.DATE ? Type.TIMESTAMP : type;
      return new Constant(wanted, value == null ? null : wanted.coerce(value));
    }
    return term;
  }

  private static Constant constant(@Nullable Object value) {
    if (value == null) {
      return NULL;
    }
    Type type = Type.of(value);
    return new Constant(type, type.coerce(value));
  }

  private Constant requireConstant(Term term, Expression expression) {
    if (term instanceof Constant constant) {
      return constant;
    }
    throw command.error(
        expression.offset(),
        SqlError.SYNTAX,
        "a column cannot be used here. Supported: literals and parameters");
  }

  SqlError mismatch(Expression expression, String message) {
    return command.error(expression.offset(), SqlError.TYPE_MISMATCH, message);
  }
}
