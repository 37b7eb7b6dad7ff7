package dev.optime.jdbc;

import java.sql.SQLException;
import java.sql.Wrapper;

/** A JDBC object that wraps nothing but itself. */
interface Unwrappable extends Wrapper {
  @Override
  default <T> T unwrap(Class<T> type) throws SQLException {
    return cast(this, type);
  }

  @Override
  default boolean isWrapperFor(Class<?> type) {
    return type.isInstance(this);
  }

  static <T> T cast(Object self, Class<T> type) throws SQLException {
    if (!Errors.given(type, "the type").isInstance(self)) {
      throw Errors.of(Errors.BAD_ARGUMENT, "this does not wrap a " + type.getName());
    }
    return type.cast(self);
  }
}
