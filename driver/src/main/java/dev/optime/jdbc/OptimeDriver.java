package dev.optime.jdbc;

import dev.optime.Optime;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.DriverPropertyInfo;
import java.sql.SQLException;
import java.util.List;
import java.util.Properties;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * The driver for {@code jdbc:optime:} URLs, which {@link DriverManager} finds by itself. What
 * follows {@code jdbc:} is a URL for {@link Optime#connect}.
 */
public final class OptimeDriver implements Driver {
  static final int MAJOR_VERSION = 0;
  static final int MINOR_VERSION = 1;

  private static final String JDBC = "jdbc:";
  private static final String PREFIX = JDBC + "optime:";
  private static final List<String> OPTIONS = List.of("timeoutMillis", "sockets");

  static {
    try {
      DriverManager.registerDriver(new OptimeDriver());
    } catch (SQLException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  /** For the service loader, and for pools that are given a class name. */
  public OptimeDriver() {}

  /** The URL's options may also be given as properties. Other properties are ignored. */
  @Override
  public @Nullable Connection connect(String url, @Nullable Properties info) throws SQLException {
    if (!acceptsURL(url)) {
      return null;
    }
    String full = url;
    for (String option : OPTIONS) {
      Object value = info == null ? null : info.getOrDefault(option, info.getProperty(option));
      if (value != null && !url.contains("?" + option + "=") && !url.contains("&" + option + "=")) {
        full += (full.contains("?") ? "&" : "?") + option + "=" + value;
      }
    }
    return JdbcConnection.owning(acquire(full, DriverManager.getLoginTimeout()));
  }

  static Endpoint acquire(@Nullable String url, int loginTimeoutSeconds) throws SQLException {
    if (url == null || !isOurs(url)) {
      throw Errors.of(Errors.CANNOT_CONNECT, "the URL must be set, and start with " + PREFIX);
    }
    return Endpoint.acquire(url.substring(JDBC.length()), loginTimeoutSeconds);
  }

  private static boolean isOurs(String url) {
    return url.regionMatches(true, 0, PREFIX, 0, PREFIX.length());
  }

  @Override
  public boolean acceptsURL(@Nullable String url) throws SQLException {
    return isOurs(Errors.given(url, "the URL"));
  }

  @Override
  public DriverPropertyInfo[] getPropertyInfo(String url, @Nullable Properties info) {
    return OPTIONS.stream()
        .map(name -> new DriverPropertyInfo(name, info == null ? null : info.getProperty(name)))
        .toArray(DriverPropertyInfo[]::new);
  }

  @Override
  public int getMajorVersion() {
    return MAJOR_VERSION;
  }

  @Override
  public int getMinorVersion() {
    return MINOR_VERSION;
  }

  /** Returns false, since compliance needs all of SQL-92 Entry Level. */
  @Override
  public boolean jdbcCompliant() {
    return false;
  }

  @Override
  public Logger getParentLogger() {
    return Logger.getLogger("dev.optime");
  }
}
