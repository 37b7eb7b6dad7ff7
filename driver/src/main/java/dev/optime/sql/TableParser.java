package dev.optime.sql;

import dev.optime.sql.Lexer.Kind;
import dev.optime.sql.Lexer.Token;
import dev.optime.sql.Syntax.Name;
import java.util.ArrayList;
import java.util.List;

/** Parses and checks the rest of a {@code CREATE TABLE}. One thread uses it, once. */
final class TableParser {
  private final Tokens in;
  private final List<Column> columns = new ArrayList<>();
  private List<Name> keyNames = List.of();

  TableParser(Tokens in) {
    this.in = in;
  }

  Syntax create() {
    in.supports(
        "CREATE TABLE [IF NOT EXISTS] table (column type [NOT NULL] [PRIMARY KEY], ..."
            + " [, PRIMARY KEY (columns)]), with the types "
            + List.of(Type.values()));
    in.expect("table");
    boolean ifNotExists = in.accept("if", "not", "exists");
    Name table = in.name();
    in.expect("(");
    do {
      element();
    } while (in.accept(","));
    in.expect(")");
    if (keyNames.isEmpty()) {
      throw in.unsupported(table.offset(), "a table needs a PRIMARY KEY");
    }
    List<Integer> key = new ArrayList<>();
    for (Name name : keyNames) {
      int index = Schema.indexOf(columns, name.text());
      if (index < 0) {
        throw in.error(name.offset(), SqlError.NO_SUCH_COLUMN, "no column " + name.text());
      } else if (key.contains(index)) {
        throw twice(name);
      }
      key.add(index);
      columns.set(index, columns.get(index).notNull());
    }
    return new Syntax.Create(table, ifNotExists, columns, key);
  }

  private void element() {
    boolean constraint = in.accept("constraint");
    if (constraint) {
      in.name(); // Nothing refers to a constraint, so its name is not kept.
    }
    if (constraint || in.peek(0).is("primary")) {
      primaryKey();
      keyNames = in.listInParentheses(in::name);
      return;
    }
    Name name = in.name();
    if (Schema.indexOf(columns, name.text()) >= 0) {
      throw twice(name);
    } else if (columns.size() == Command.MAX_COLUMNS) {
      throw in.error(
          name.offset(),
          SqlError.OVER_LIMIT,
          "a table has at most " + Command.MAX_COLUMNS + " columns");
    }
    Column column = sized(name.text(), type());
    while (true) {
      if (in.accept("not", "null")) {
        column = column.notNull();
      } else if (in.peek(0).is("primary")) {
        primaryKey();
        keyNames = List.of(name);
      } else if (!in.accept("null")) {
        columns.add(column);
        return;
      }
    }
  }

  private void primaryKey() {
    if (!keyNames.isEmpty()) {
      throw in.unsupported(in.peek(0).start(), "a table has only one PRIMARY KEY");
    }
    in.expect("primary");
    in.expect("key");
  }

  private Type type() {
    if (in.accept("double", "precision")) {
      return Type.DOUBLE;
    } else if (in.accept("character", "varying")) {
      return Type.VARCHAR;
    }
    Type type =
        switch (in.peek(0).kind() == Kind.WORD ? in.peek(0).text() : "") {
          case "tinyint" -> Type.TINYINT;
          case "smallint", "int2" -> Type.SMALLINT;
          case "integer", "int", "int4" -> Type.INTEGER;
          case "bigint", "int8" -> Type.BIGINT;
          case "decimal", "dec", "numeric" -> Type.DECIMAL;
          case "double", "float", "float8" -> Type.DOUBLE;
          case "boolean", "bool" -> Type.BOOLEAN;
          case "varchar", "text" -> Type.VARCHAR;
          case "varbinary", "bytea" -> Type.VARBINARY;
          case "date" -> Type.DATE;
          case "timestamp" -> Type.TIMESTAMP;
          case "uuid" -> Type.UUID;
          default -> throw in.expected("a type");
        };
    in.take();
    return type;
  }

  private Column sized(String name, Type type) {
    Column widest = Column.of(name, "", type, true);
    int precision = widest.precision();
    int scale = widest.scale();
    if ((type == Type.VARCHAR || type == Type.VARBINARY) && in.accept("(")) {
      precision = size(1, precision);
    } else if (type == Type.DECIMAL && in.accept("(")) {
      precision = size(1, precision - 1); // The greatest stands for a DECIMAL with no sizes.
      scale = in.accept(",") ? size(0, precision) : 0;
    } else if (type == Type.TIMESTAMP && in.accept("(")) {
      scale = size(0, scale);
    } else {
      return widest;
    }
    in.expect(")");
    return new Column(name, name, "", type, precision, scale, true);
  }

  private int size(int min, int max) {
    Token token = in.peek(0);
    boolean digits = token.kind() == Kind.NUMBER && token.text().matches("[0-9]{1,10}");
    long size = digits ? Long.parseLong(token.text()) : -1;
    if (size < min || size > max) {
      throw in.expected("a size from " + min + " to " + max);
    }
    in.take();
    return (int) size;
  }

  private SqlError twice(Name name) {
    return in.error(
        name.offset(), SqlError.DUPLICATE_COLUMN, "the column " + name.text() + " is named twice");
  }
}
