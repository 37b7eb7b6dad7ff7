package dev.optime.jdbc;

import dev.optime.Optime;
import dev.optime.OptimeException;
import dev.optime.client.UrlText;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.DriverPropertyInfo;
import java.sql.SQLException;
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

  static final String JDBC = "jdbc:";
  static final String PREFIX = JDBC + "optime:";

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
    UrlText full = parse(url);
    for (String option : UrlText.OPTIONS) {
      Object value = info == null ? null : info.getOrDefault(option, info.getProperty(option));
      if (value != null) {
        full =
            withDefault(
                full, option, value instanceof char[] text ? new String(text) : value.toString());
      }
    }
    return JdbcConnection.owning(Endpoint.acquire(full, DriverManager.getLoginTimeout()));
  }

  /** Sets an option that the URL lacks. Consoles pass an empty user and password to mean none. */
  static UrlText withDefault(UrlText url, String option, @Nullable String value) {
    return value == null || value.isEmpty() || url.options().containsKey(option)
        ? url
        : url.with(option, value);
  }

  static UrlText parse(@Nullable String url) throws SQLException {
    if (url == null || !isOurs(url)) {
      throw Errors.of(Errors.CANNOT_CONNECT, "the URL must be set, and start with " + PREFIX);
    }
    try {
      return UrlText.parse(url.substring(JDBC.length()));
    } catch (OptimeException e) {
      throw Errors.cannotConnect(e);
    }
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
    return UrlText.OPTIONS.stream()
        .map(
            name ->
                new DriverPropertyInfo(
                    name,
                    info == null || name.equals(UrlText.PASSWORD) ? null : info.getProperty(name)))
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
