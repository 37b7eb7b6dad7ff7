package dev.optime.jdbc;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.sql.ConnectionEvent;
import javax.sql.ConnectionEventListener;
import javax.sql.StatementEventListener;
import javax.sql.XAConnection;
import javax.transaction.xa.XAResource;
import org.jspecify.annotations.Nullable;

/**
 * A connection for a transaction manager, which lends out one handle at a time. The pool that owns
 * it orders the calls. It reports no fatal errors, since the shared client reconnects by itself.
 */
final class JdbcXaConnection implements XAConnection {
  private final Endpoint endpoint;
  private final JdbcXaResource resource;
  private final List<ConnectionEventListener> listeners = new CopyOnWriteArrayList<>();
  private final AtomicBoolean closed = new AtomicBoolean();
  private volatile @Nullable JdbcConnection handle;

  JdbcXaConnection(Endpoint endpoint) {
    this.endpoint = endpoint;
    this.resource = new JdbcXaResource(endpoint, this::hasLocalTransaction);
  }

  @Override
  public XAResource getXAResource() throws SQLException {
    checkOpen();
    return resource;
  }

  @Override
  public Connection getConnection() throws SQLException {
    resource.handedOut();
    checkOpen();
    revokeHandle();
    JdbcConnection fresh =
        new JdbcConnection(
            new TransactionControl(endpoint, resource::transaction), this::handleClosed);
    handle = fresh;
    return fresh;
  }

  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      revokeHandle();
      resource.close();
      endpoint.release();
    }
  }

  @Override
  public void addConnectionEventListener(ConnectionEventListener listener) {
    listeners.add(listener);
  }

  @Override
  public void removeConnectionEventListener(ConnectionEventListener listener) {
    listeners.remove(listener);
  }

  /** Does nothing: a prepared statement holds nothing that a pool would need to hear about. */
  @Override
  public void addStatementEventListener(StatementEventListener listener) {}

  @Override
  public void removeStatementEventListener(StatementEventListener listener) {}

  private boolean hasLocalTransaction() {
    JdbcConnection current = handle;
    return current != null && current.control.hasLocal();
  }

  private void revokeHandle() {
    JdbcConnection current = handle;
    if (current != null) {
      current.revoke();
    }
  }

  private void handleClosed() {
    ConnectionEvent event = new ConnectionEvent(this);
    listeners.forEach(listener -> listener.connectionClosed(event));
  }

  private void checkOpen() throws SQLException {
    if (closed.get()) {
      throw Errors.of(Errors.CONNECTION_CLOSED, "the connection is closed");
    }
  }
}
