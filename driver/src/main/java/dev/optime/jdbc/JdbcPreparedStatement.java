package dev.optime.jdbc;

import dev.optime.sql.Command;
import java.sql.ParameterMetaData;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A parsed command and the values of its parameters. Its connection's thread owns it. */
final class JdbcPreparedStatement extends BasicPreparedStatement {
  private static final Object UNSET = new Object();

  private final Command command;
  private final @Nullable Object[] values;

  JdbcPreparedStatement(JdbcConnection connection, Command command) {
    super(connection);
    this.command = command;
    this.values = new Object[command.parameterCount()];
    this.poolable = true;
    Arrays.fill(values, UNSET);
  }

  @Override
  Command parse(String sql) throws SQLException {
    throw Errors.of(Errors.BAD_SEQUENCE, "a prepared statement cannot be given other text");
  }

  @Override
  void set(int position, @Nullable Object value) throws SQLException {
    checkOpen();
    values[Errors.index(position, values.length, "parameter")] = value;
  }

  @Override
  public void clearParameters() throws SQLException {
    checkOpen();
    Arrays.fill(values, UNSET);
  }

  /** Returns a copy, since a batch or a result that is still being fetched keeps it. */
  private @Nullable Object[] parameters() throws SQLException {
    checkOpen();
    for (int i = 0; i < values.length; i++) {
      if (values[i] == UNSET) {
        throw Errors.of(Errors.MISSING_PARAMETER, "parameter " + (i + 1) + " has no value");
      }
    }
    return values.clone();
  }

  @Override
  public boolean execute() throws SQLException {
    return run(command, parameters());
  }

  @Override
  public ResultSet executeQuery() throws SQLException {
    return query(command, parameters());
  }

  @Override
  public int executeUpdate() throws SQLException {
    return narrow(executeLargeUpdate());
  }

  @Override
  public long executeLargeUpdate() throws SQLException {
    return update(command, parameters());
  }

  @Override
  public void addBatch() throws SQLException {
    enqueue(command, parameters());
  }

  @Override
  public @Nullable ResultSetMetaData getMetaData() throws SQLException {
    checkOpen();
    return command.isQuery()
        ? new JdbcResultSetMetaData(
            connection.inspect((session, unused) -> session.describe(command)))
        : null;
  }

  @Override
  public ParameterMetaData getParameterMetaData() throws SQLException {
    checkOpen();
    return new JdbcParameterMetaData(
        connection.inspect((session, unused) -> session.describeParameters(command)));
  }
}
