package dev.optime.jdbc;

import static java.util.Objects.requireNonNull;

import dev.optime.OptimeException;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.sql.Statement;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** A JDBC connection. One thread uses it at a time, but any may close or abort it. */
final class JdbcConnection extends BasicConnection {
  final TransactionControl control;
  private final Runnable onClose;
  private final AtomicBoolean closed = new AtomicBoolean();
  private volatile @Nullable NativeView nativeView;
  private int networkTimeoutMillis;
  private int savepointIds;

  JdbcConnection(TransactionControl control, Runnable onClose) {
    this.control = control;
    this.onClose = onClose;
  }

  /** Returns a connection that releases {@code endpoint} when it closes. */
  static JdbcConnection owning(Endpoint endpoint) {
    return new JdbcConnection(new TransactionControl(endpoint, () -> null), endpoint::release);
  }

  /** Starts to watch a call, with the shorter of its own timeout and the connection's. */
  Watch watch(long timeoutMillis) {
    return Watch.start(
        timeoutMillis == 0 || networkTimeoutMillis == 0
            ? Math.max(timeoutMillis, networkTimeoutMillis)
            : Math.min(timeoutMillis, networkTimeoutMillis));
  }

  /** See {@link TransactionControl#inspect}. */
  <T> T inspect(Work<T> work) throws SQLException {
    checkOpen();
    Watch watch = watch(0);
    try {
      return control.inspect(watch, work);
    } catch (RuntimeException e) {
      throw watch.translate(e);
    } finally {
      watch.close();
    }
  }

  @Override
  public Statement createStatement() throws SQLException {
    checkOpen();
    return new JdbcStatement(this);
  }

  @Override
  public PreparedStatement prepareStatement(String sql) throws SQLException {
    checkOpen();
    return new JdbcPreparedStatement(this, Commands.prepare(sql));
  }

  @Override
  public DatabaseMetaData getMetaData() throws SQLException {
    checkOpen();
    return new JdbcMetaData(this);
  }

  @Override
  public boolean getAutoCommit() throws SQLException {
    checkOpen();
    return control.isAutoCommit();
  }

  @Override
  public void setAutoCommit(boolean autoCommit) throws SQLException {
    // Inside an XA branch it reads as off, and must still be off once the branch has ended.
    if (!getAutoCommit() && autoCommit) {
      commit();
    }
    control.setAutoCommit(autoCommit);
  }

  @Override
  public boolean isReadOnly() throws SQLException {
    checkOpen();
    return control.isReadOnly();
  }

  @Override
  public void setReadOnly(boolean readOnly) throws SQLException {
    if (readOnly != isReadOnly() && control.hasLocal()) {
      throw Errors.of(Errors.TRANSACTION_OPEN, "read-only cannot change during a transaction");
    }
    control.setReadOnly(readOnly);
  }

  @Override
  public void commit() throws SQLException {
    checkLocal();
    Watch watch = watch(0);
    try {
      control.commit(watch);
    } catch (RuntimeException e) {
      throw watch.translate(e);
    } finally {
      watch.close();
    }
  }

  @Override
  public void rollback() throws SQLException {
    checkLocal();
    control.rollback();
  }

  private void checkLocal() throws SQLException {
    checkManual();
    if (control.isInBranch()) {
      throw Errors.of(
          Errors.BAD_TRANSACTION_STATE, "only its transaction manager can end an XA transaction");
    }
  }

  private void checkManual() throws SQLException {
    if (getAutoCommit()) {
      throw Errors.of(Errors.BAD_TRANSACTION_STATE, "there is no transaction under auto-commit");
    }
  }

  @Override
  public Savepoint setSavepoint() throws SQLException {
    return savepoint(null);
  }

  @Override
  public Savepoint setSavepoint(String name) throws SQLException {
    return savepoint(Errors.given(name, "the savepoint's name"));
  }

  private Savepoint savepoint(@Nullable String name) throws SQLException {
    checkManual();
    try {
      return requireNonNull(control.open()).savepoint(++savepointIds, name);
    } catch (OptimeException e) {
      throw Errors.translate(e);
    }
  }

  @Override
  public void rollback(Savepoint savepoint) throws SQLException {
    leave(savepoint, true);
  }

  @Override
  public void releaseSavepoint(Savepoint savepoint) throws SQLException {
    leave(savepoint, false);
  }

  private void leave(Savepoint savepoint, boolean undo) throws SQLException {
    checkManual();
    Transaction tx = control.current();
    if (tx == null || !tx.leave(savepoint, undo)) {
      throw Errors.of(
          Errors.BAD_SAVEPOINT,
          "the savepoint was released or rolled past, or is from another transaction");
    }
  }

  @Override
  public boolean isValid(int timeoutSeconds) throws SQLException {
    Errors.checkNotNegative(timeoutSeconds, "the timeout");
    return !isClosed() && control.endpoint.ping(timeoutSeconds);
  }

  @Override
  public int getNetworkTimeout() throws SQLException {
    checkOpen();
    return networkTimeoutMillis;
  }

  @Override
  public void setNetworkTimeout(@Nullable Executor executor, int millis) throws SQLException {
    checkOpen();
    Errors.checkNotNegative(millis, "the timeout");
    networkTimeoutMillis = millis;
  }

  @Override
  public <T> T unwrap(Class<T> type) throws SQLException {
    if (type != dev.optime.Connection.class) {
      return Unwrappable.cast(this, type);
    }
    checkOpen();
    if (nativeView == null) {
      nativeView = new NativeView(control);
    }
    return type.cast(nativeView);
  }

  @Override
  public boolean isWrapperFor(Class<?> type) {
    return type == dev.optime.Connection.class || type.isInstance(this);
  }

  /** A pool calls this as it takes the connection back, so what is unfinished was abandoned. */
  @Override
  public void endRequest() {
    control.rollback();
  }

  @Override
  public boolean isClosed() {
    return closed.get();
  }

  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      dispose();
      onClose.run();
    }
  }

  @Override
  public void abort(Executor executor) throws SQLException {
    Errors.given(executor, "the executor");
    if (closed.compareAndSet(false, true)) {
      executor.execute(
          () -> {
            dispose();
            onClose.run();
          });
    }
  }

  /** Closes the connection without telling its owner, which has asked for it. */
  void revoke() {
    if (closed.compareAndSet(false, true)) {
      dispose();
    }
  }

  private void dispose() {
    control.close();
    NativeView view = nativeView;
    if (view != null) {
      view.dispose();
    }
  }
}
