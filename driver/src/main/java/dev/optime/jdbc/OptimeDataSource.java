package dev.optime.jdbc;

import dev.optime.client.UrlText;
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

  /** Who logs in, unless the URL says. */
  private volatile @Nullable String user;

  /** The password, unless the URL has one. */
  private volatile @Nullable String password;

  /** How long connecting may take, or 0 for as long as the URL's timeout allows. */
  private volatile int loginTimeoutSeconds;

  private transient volatile @Nullable PrintWriter logWriter;

  /** Makes a data source that needs {@link #setUrl}. */
  public OptimeDataSource() {}

  /** Makes a data source for a {@code jdbc:optime:} URL. */
  public OptimeDataSource(String url) {
    this.url = url;
  }

  /**
   * Returns the URL without its password, or null if none is set. Of a malformed URL, in which a
   * password could be anywhere, it returns only the prefix.
   */
  public @Nullable String getUrl() {
    try {
      return url == null ? null : OptimeDriver.JDBC + OptimeDriver.parse(url);
    } catch (SQLException malformed) {
      return OptimeDriver.PREFIX;
    }
  }

  /** Sets the {@code jdbc:optime:} URL of later connections. */
  public void setUrl(String url) {
    this.url = url;
  }

  /** Returns the user that {@link #setUser} gave, if any. */
  public @Nullable String getUser() {
    return user;
  }

  /** Sets who later connections log in as, unless the URL names a user. */
  public void setUser(@Nullable String user) {
    this.user = user;
  }

  /** Sets the password of later connections, unless the URL has one. It cannot be read back. */
  public void setPassword(@Nullable String password) {
    this.password = password;
  }

  @Override
  public Connection getConnection() throws SQLException {
    return JdbcConnection.owning(acquire());
  }

  /** Logs in as {@code user}, whatever the URL and this bean say. */
  @Override
  public Connection getConnection(@Nullable String user, @Nullable String password)
      throws SQLException {
    return JdbcConnection.owning(acquire(user, password));
  }

  @Override
  public XAConnection getXAConnection() throws SQLException {
    return new JdbcXaConnection(acquire());
  }

  /** Logs in as {@code user}, whatever the URL and this bean say. */
  @Override
  public XAConnection getXAConnection(@Nullable String user, @Nullable String password)
      throws SQLException {
    return new JdbcXaConnection(acquire(user, password));
  }

  private Endpoint acquire() throws SQLException {
    UrlText full = OptimeDriver.parse(url);
    full = OptimeDriver.withDefault(full, UrlText.USER, user);
    full = OptimeDriver.withDefault(full, UrlText.PASSWORD, password);
    return Endpoint.acquire(full, loginTimeoutSeconds);
  }

  private Endpoint acquire(@Nullable String user, @Nullable String password) throws SQLException {
    if (user == null || user.isEmpty()) {
      return acquire();
    }
    UrlText full =
        OptimeDriver.parse(url).with(UrlText.USER, user).with(UrlText.PASSWORD, password);
    return Endpoint.acquire(full, loginTimeoutSeconds);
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
