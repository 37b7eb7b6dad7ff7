package dev.optime.jdbc;

import java.sql.SQLException;
import java.sql.Savepoint;
import org.jspecify.annotations.Nullable;

/** A native savepoint with JDBC's number or name. */
final class JdbcSavepoint implements Savepoint {
  final dev.optime.Savepoint mark;
  private final int id;
  private final @Nullable String name;

  JdbcSavepoint(dev.optime.Savepoint mark, int id, @Nullable String name) {
    this.mark = mark;
    this.id = id;
    this.name = name;
  }

  @Override
  public int getSavepointId() throws SQLException {
    if (name != null) {
      throw Errors.of(Errors.BAD_SAVEPOINT, "a named savepoint has no id");
    }
    return id;
  }

  @Override
  public String getSavepointName() throws SQLException {
    if (name == null) {
      throw Errors.of(Errors.BAD_SAVEPOINT, "this savepoint has no name");
    }
    return name;
  }
}
