package dev.optime.sql;

import dev.optime.sql.Syntax.Name;
import org.jspecify.annotations.Nullable;

/** A value as it was written. {@link Binder} makes a {@link Term} of it. */
sealed interface Expression {
  int offset();

  record Literal(@Nullable Object value, int offset) implements Expression {}

  record Parameter(int index, int offset) implements Expression {}

  record Reference(@Nullable Name table, Name column, int offset) implements Expression {}

  record Arithmetic(Expression left, char operator, Expression right, int offset)
      implements Expression {}
}
