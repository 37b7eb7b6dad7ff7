package dev.optime.sql;

import org.jspecify.annotations.Nullable;

/** An expression whose names and parameters are resolved, and whose types agree. */
sealed interface Term {
  /** Returns its type. That of a constant NULL means nothing. */
  Type type();

  @Nullable Object of(@Nullable Object[] row);

  record Constant(Type type, @Nullable Object value) implements Term {
    @Override
    public @Nullable Object of(@Nullable Object[] row) {
      return value;
    }
  }

  record Field(Type type, int index) implements Term {
    @Override
    public @Nullable Object of(@Nullable Object[] row) {
      return row[index];
    }
  }

  record Calculation(Type type, Term left, char operator, Term right) implements Term {
    @Override
    public @Nullable Object of(@Nullable Object[] row) {
      Object one = left.of(row);
      Object other = right.of(row);
      return one == null || other == null ? null : Values.calculate(type, operator, one, other);
    }
  }
}
