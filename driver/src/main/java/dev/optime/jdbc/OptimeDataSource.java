package dev.optime.jdbc;

import java.io.PrintWriter;
import java.io.Serializable;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.logging.Logger;
import javax.sql.DataSource;
import javax.sql.XAConnection;
import javax.sql.XADataSource;
import org.jspecify.annotations.Nullable;

/**
 * A bean that opens ordinary and XA connections to one URL. It is thread-safe. Its connections
 * share sockets for as long as any of them is open, so it works best behind a pool.
 */
public final class OptimeDataSource implements DataSource, XADataSource, Serializable {
  private static final long serialVersionUID = 1;

  /** Where to connect. */
  private volatile @Nullable String url;

  /** How long connecting may take, or 0 for as long as the URL's timeout allows. */
  private volatile int loginTimeoutSeconds;

  private transient volatile @Nullable PrintWriter logWriter;

  /** Makes a data source that needs {@link #setUrl}. */
  public OptimeDataSource() {}

  /** Makes a data source for a {@code jdbc:optime:} URL. */
  public OptimeDataSource(String url) {
    this.url = url;
  }

  /** Returns the URL, or null if none is set. */
  public @Nullable String getUrl() {
    return url;
  }

  /** Sets the {@code jdbc:optime:} URL of later connections. */
  public void setUrl(String url) {
    this.url = url;
  }

  @Override
  public Connection getConnection() throws SQLException {
    return JdbcConnection.owning(OptimeDriver.acquire(url, loginTimeoutSeconds));
  }

  /** Ignores its arguments, since the server has no accounts. */
  @Override
  public Connection getConnection(@Nullable String user, @Nullable String password)
      throws SQLException {
    return getConnection();
  }

  @Override
  public XAConnection getXAConnection() throws SQLException {
    return new JdbcXaConnection(OptimeDriver.acquire(url, loginTimeoutSeconds));
  }

  /** Ignores its arguments, since the server has no accounts. */
  @Override
  public XAConnection getXAConnection(@Nullable String user, @Nullable String password)
      throws SQLException {
    return getXAConnection();
  }

  @Override
  public int getLoginTimeout() {
    return loginTimeoutSeconds;
  }

  @Override
  public void setLoginTimeout(int seconds) throws SQLException {
    Errors.checkNotNegative(seconds, "the login timeout");
    loginTimeoutSeconds = seconds;
  }

  @Override
  public @Nullable PrintWriter getLogWriter() {
    return logWriter;
  }

  /** Keeps the writer, but the driver logs only through {@link System.Logger}. */
  @Override
  public void setLogWriter(@Nullable PrintWriter writer) {
    logWriter = writer;
  }

  @Override
  public Logger getParentLogger() {
    return Logger.getLogger("dev.optime");
  }

  @Override
  public <T> T unwrap(Class<T> type) throws SQLException {
    return Unwrappable.cast(this, type);
  }

  @Override
  public boolean isWrapperFor(Class<?> type) {
    return type.isInstance(this);
  }
}
