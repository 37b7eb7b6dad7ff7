package dev.optime.jdbc;

import static java.util.concurrent.TimeUnit.SECONDS;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.optime.sql.Command;
import dev.optime.sql.Result;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Runs commands and holds the last result. Its connection's thread owns it; any may cancel it. */
class JdbcStatement extends BasicStatement {
  private static final Object[] NO_PARAMETERS = {};

  final JdbcConnection connection;
  private @Nullable JdbcResultSet resultSet;
  private long updateCount = -1;
  private @Nullable Batch batch;
  private volatile @Nullable Watch running;
  private volatile boolean closed;

  JdbcStatement(JdbcConnection connection) {
    this.connection = connection;
  }

  /** Parses text that was given to an execute method. */
  Command parse(String sql) throws SQLException {
    checkOpen();
    return Commands.parse(sql);
  }

  @Override
  public boolean execute(String sql) throws SQLException {
    return run(parse(sql), NO_PARAMETERS);
  }

  @Override
  public ResultSet executeQuery(String sql) throws SQLException {
    return query(parse(sql), NO_PARAMETERS);
  }

  @Override
  public long executeLargeUpdate(String sql) throws SQLException {
    return update(parse(sql), NO_PARAMETERS);
  }

  @Override
  public void addBatch(String sql) throws SQLException {
    enqueue(parse(sql), NO_PARAMETERS);
  }

  final boolean run(Command command, @Nullable Object[] parameters) throws SQLException {
    if (command.isQuery()) {
      query(command, parameters);
    } else {
      update(command, parameters);
    }
    return command.isQuery();
  }

  @CanIgnoreReturnValue
  final ResultSet query(Command command, @Nullable Object[] parameters) throws SQLException {
    clearResult();
    if (!command.isQuery()) {
      throw Errors.of(Errors.NOT_A_QUERY, "the statement returns no rows: use executeUpdate");
    }
    Rows rows =
        watched(watch -> connection.control.query(watch, command, parameters, maxRows, fetchSize));
    resultSet = new JdbcResultSet(this, rows, fetchSize);
    return resultSet;
  }

  @CanIgnoreReturnValue
  final long update(Command command, @Nullable Object[] parameters) throws SQLException {
    clearResult();
    if (command.isQuery()) {
      throw Errors.of(Errors.IS_A_QUERY, "the statement returns rows: use executeQuery");
    }
    Work<Result> work = (session, unused) -> session.execute(command, parameters);
    updateCount = watched(watch -> connection.control.write(watch, work)).updateCount();
    return updateCount;
  }

  final void enqueue(Command command, @Nullable Object[] parameters) throws SQLException {
    if (batch == null) {
      batch = new Batch();
    }
    batch.add(command, parameters);
  }

  @Override
  public void clearBatch() throws SQLException {
    checkOpen();
    batch = null;
  }

  @Override
  public long[] executeLargeBatch() throws SQLException {
    Batch entries = batch;
    clearBatch();
    clearResult();
    if (entries == null) {
      return new long[0];
    }
    entries.checkUpdatesOnly();
    try {
      return watched(watch -> connection.control.write(watch, entries));
    } catch (SQLException e) {
      Transaction tx = connection.control.current();
      throw entries.failure(e, tx != null && !tx.hasFailed());
    }
  }

  /** Fetches more rows for a result set, under this statement's timeout. */
  final void fetch(Rows rows, int count) throws SQLException {
    watched(
        watch -> {
          connection.control.fetch(watch, rows, count);
          return rows;
        });
  }

  @CanIgnoreReturnValue
  private <T> T watched(Function<Watch, T> call) throws SQLException {
    Watch watch = connection.watch(SECONDS.toMillis(timeoutSeconds));
    running = watch;
    try {
      return call.apply(watch);
    } catch (RuntimeException e) {
      throw watch.translate(e);
    } finally {
      watch.close();
    }
  }

  @Override
  public void cancel() throws SQLException {
    checkOpen();
    stop();
  }

  private void stop() {
    Watch watch = running;
    if (watch != null) {
      watch.cancel();
    }
  }

  @Override
  public @Nullable ResultSet getResultSet() throws SQLException {
    checkOpen();
    return resultSet;
  }

  @Override
  public long getLargeUpdateCount() throws SQLException {
    checkOpen();
    return updateCount;
  }

  @Override
  public boolean getMoreResults() throws SQLException {
    checkOpen();
    clearResult();
    return false;
  }

  /** Returns no rows, since no column is generated. */
  @Override
  public ResultSet getGeneratedKeys() throws SQLException {
    checkOpen();
    return new JdbcResultSet(this, Rows.of(List.of(), List.of()), 0);
  }

  @Override
  public Connection getConnection() throws SQLException {
    checkOpen();
    return connection;
  }

  /** Hears that one of its result sets has been closed. */
  final void closed(JdbcResultSet which, Rows rows) {
    connection.control.release(rows);
    if (closeOnCompletion && which.equals(resultSet)) {
      close();
    }
  }

  private void clearResult() {
    JdbcResultSet last = resultSet;
    resultSet = null;
    updateCount = -1;
    if (last != null) {
      last.close();
    }
  }

  @Override
  public boolean isClosed() {
    return closed || connection.isClosed();
  }

  @Override
  public void close() {
    closed = true;
    stop();
    batch = null;
    clearResult();
  }
}
