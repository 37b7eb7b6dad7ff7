package dev.optime.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.wire.Protocol;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A parsed {@code optime://} URL. An error names the part that is wrong and never quotes the text,
 * since a mistyped password could be anywhere in it.
 */
record Url(
    List<Host> hosts,
    String database,
    int timeoutMillis,
    int sockets,
    String user,
    String password,
    @Nullable TlsFiles tls) {
  static final String SCHEME = "optime://";

  private static final String PASSWORD_VARIABLE = "OPTIME_PASSWORD";

  /** With the longest names, HELLO still fits in a handshake's frame. */
  private static final int MAX_PASSWORD_BYTES = 1024;

  private static final int DEFAULT_TIMEOUT_MILLIS = 30_000;
  private static final int MAX_TIMEOUT_MILLIS = 86_400_000;
  private static final int MAX_SOCKETS = 256;
  private static final int MAX_PORT = 65_535;
  private static final Pattern HOST =
      Pattern.compile(
          "(?:([\\w.-]+)|\\[([\\p{XDigit}.]*:[\\p{XDigit}:.]+(?:%[\\w.-]+)?)])(?::([^:]*))?");

  /** A server's address, not yet resolved. */
  record Host(String name, int port) {
    @Override
    public String toString() {
      return (name.contains(":") ? "[" + name + "]" : name) + ":" + port;
    }
  }

  static Url of(UrlText text) {
    String[] hostsAndPath = text.address().substring(SCHEME.length()).split("/", 2);
    String user = requireNonNullElse(text.option(UrlText.USER), "");
    if (!user.isEmpty() && !Protocol.isName(user)) {
      throw invalid(
          "the user name is over "
              + Protocol.MAX_NAME_BYTES
              + " bytes, or has a control character");
    }
    return new Url(
        Arrays.stream(hostsAndPath[0].split(",", -1)).map(Url::host).toList(),
        database(hostsAndPath.length == 1 ? "" : hostsAndPath[1]),
        number(
            "timeoutMillis",
            text.option("timeoutMillis"),
            DEFAULT_TIMEOUT_MILLIS,
            MAX_TIMEOUT_MILLIS),
        number("sockets", text.option("sockets"), 1, MAX_SOCKETS),
        user,
        password(user, text.option(UrlText.PASSWORD)),
        tls(text));
  }

  /** Throws if options that belong together are not. JDBC may add some after {@link #of}. */
  void checkComplete() {
    if (user.isEmpty() && !password.isEmpty()) {
      throw invalid("it has a password but no user");
    }
    if (tls != null && tls.isHalfAnIdentity()) {
      throw invalid("tlsCertificate and tlsKey must be given together");
    }
  }

  private static String password(String user, @Nullable String given) {
    String password =
        requireNonNullElse(
            given != null || user.isEmpty() ? given : System.getenv(PASSWORD_VARIABLE), "");
    if (password.getBytes(UTF_8).length > MAX_PASSWORD_BYTES) {
      throw invalid("the password is over " + MAX_PASSWORD_BYTES + " bytes");
    }
    return password;
  }

  private static @Nullable TlsFiles tls(UrlText text) {
    String tls = text.option("tls");
    String authority = text.option("tlsAuthority");
    String certificate = text.option("tlsCertificate");
    String key = text.option("tlsKey");
    boolean implied = authority != null || certificate != null || key != null;
    if (tls != null && !tls.equals("true") && (implied || !tls.equals("false"))) {
      throw invalid(
          implied ? "tls must be true when a file is given for it" : "tls must be true or false");
    }
    return implied || "true".equals(tls) ? new TlsFiles(authority, certificate, key) : null;
  }

  static Host host(String text) {
    Matcher match = HOST.matcher(text);
    if (match.matches()) {
      String name = match.group(1) != null ? match.group(1) : match.group(2);
      return new Host(name, number("a port", match.group(3), Protocol.DEFAULT_PORT, MAX_PORT));
    }
    if (text.isEmpty() || text.lastIndexOf(':') == 0) {
      throw invalid("a host is missing");
    }
    if (text.startsWith("[")) {
      throw invalid(
          text.contains("]")
              ? "an IPv6 address is malformed"
              : "an IPv6 address lacks its closing ]");
    }
    throw invalid(
        text.indexOf(':') != text.lastIndexOf(':')
            ? "an IPv6 address must be in brackets, as in [::1]:7432"
            : "a host has a character that no host name has");
  }

  private static String database(String path) {
    if (path.contains("/")) {
      throw invalid("its path must be one database name");
    }
    String name = UrlText.decode("the database name", path);
    if (name.getBytes(UTF_8).length > Protocol.MAX_NAME_BYTES) {
      throw invalid("the database name is over " + Protocol.MAX_NAME_BYTES + " bytes");
    }
    return name.isEmpty() ? Protocol.DEFAULT_DATABASE : name;
  }

  private static int number(String what, @Nullable String text, int fallback, int max) {
    if (text == null) {
      return fallback;
    }
    int value = text.matches("[0-9]{1,9}") ? Integer.parseInt(text) : 0;
    if (value < 1 || value > max) {
      throw invalid(what + " must be a number from 1 to " + max);
    }
    return value;
  }

  /** Leaves out the password. */
  @Override
  public String toString() {
    return SCHEME + hosts + "/" + database;
  }

  static OptimeException invalid(String reason) {
    return new OptimeException(ErrorCode.INVALID_ARGUMENT, "invalid URL: " + reason);
  }
}
