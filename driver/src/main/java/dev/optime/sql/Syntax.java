package dev.optime.sql;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** A statement as it was written. Offsets are into its text, for errors. */
sealed interface Syntax {
  /** Returns the table that it is about. Only a query may have none. */
  @Nullable Name table();

  record Select(
      @Nullable Name table,
      @Nullable Name alias,
      List<Item> items,
      List<Condition> where,
      List<Order> order,
      @Nullable Expression limit,
      @Nullable Expression offset,
      boolean forUpdate)
      implements Syntax {}

  /** No {@code columns} means all of them. */
  record Insert(Name table, boolean upsert, List<Name> columns, List<List<Expression>> rows)
      implements Syntax {}

  /** An UPDATE or, with no {@code columns}, a DELETE. */
  record Modify(
      Name table,
      @Nullable Name alias,
      List<Name> columns,
      List<Expression> values,
      List<Condition> where)
      implements Syntax {}

  record Create(Name table, boolean ifNotExists, List<Column> columns, List<Integer> key)
      implements Syntax {}

  record Drop(Name table, boolean ifExists) implements Syntax {}

  /** The text of a name without quotes is in lower case. */
  record Name(String text, boolean quoted, int offset) {}

  /** One entry of a select list. The {@code value} of {@code t.*} is a column named {@code *}. */
  record Item(Form form, Expression value, String label, boolean aliased) {}

  enum Form {
    STAR,
    VALUE,
    COUNT,
    SUM
  }

  record Order(Expression.Reference column, boolean descending) {}

  /** One of the conditions that a WHERE joins with AND. */
  record Condition(Expression left, Test test, List<Expression> operands) {}

  enum Test {
    EQUAL,
    NOT_EQUAL,
    LESS,
    AT_MOST,
    GREATER,
    AT_LEAST,
    NOT_BETWEEN,
    IN,
    NOT_IN,
    IS_NULL,
    IS_NOT_NULL;

    /** Returns the comparison that says the same with its sides swapped. */
    Test mirrored() {
      return switch (this) {
        case LESS -> GREATER;
        case AT_MOST -> AT_LEAST;
        case GREATER -> LESS;
        case AT_LEAST -> AT_MOST;
        default -> this;
      };
    }
  }
}
