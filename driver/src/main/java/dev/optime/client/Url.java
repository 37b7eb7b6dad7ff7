package dev.optime.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.wire.Protocol;
import java.net.URLDecoder;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A parsed {@code optime://} URL. An error names the part that is wrong and never quotes the text,
 * since a mistyped password could be anywhere in it.
 */
record Url(List<Host> hosts, String database, int timeoutMillis, int sockets) {
  private static final String SCHEME = "optime://";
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

  static Url parse(String url) {
    if (!url.regionMatches(true, 0, SCHEME, 0, SCHEME.length())) {
      throw invalid("it must start with " + SCHEME + ", optime:mem: or optime:file:");
    }
    if (url.contains("@")) {
      throw invalid("it has an @, but user names and passwords are not supported");
    }
    if (url.contains("#")) {
      throw invalid("it has a #, which must be written as %23");
    }
    String[] addressAndQuery = url.substring(SCHEME.length()).split("\\?", 2);
    String[] hostsAndPath = addressAndQuery[0].split("/", 2);
    List<Host> hosts = Arrays.stream(hostsAndPath[0].split(",", -1)).map(Url::host).toList();
    String database = database(hostsAndPath.length == 1 ? "" : hostsAndPath[1]);
    Map<String, String> options = options(addressAndQuery.length == 1 ? "" : addressAndQuery[1]);
    return new Url(
        hosts,
        database,
        number(
            "timeoutMillis",
            options.get("timeoutMillis"),
            DEFAULT_TIMEOUT_MILLIS,
            MAX_TIMEOUT_MILLIS),
        number("sockets", options.get("sockets"), 1, MAX_SOCKETS));
  }

  private static Host host(String text) {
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
    String name;
    try {
      name = URLDecoder.decode(path.replace("+", "%2B"), UTF_8);
    } catch (IllegalArgumentException e) {
      throw invalid("a % in the database name is not followed by two hex digits");
    }
    if (name.getBytes(UTF_8).length > Protocol.MAX_NAME_BYTES) {
      throw invalid("the database name is over " + Protocol.MAX_NAME_BYTES + " bytes");
    }
    return name.isEmpty() ? Protocol.DEFAULT_DATABASE : name;
  }

  private static Map<String, String> options(String query) {
    Map<String, String> options = new HashMap<>();
    for (String option : query.isEmpty() ? new String[0] : query.split("&", -1)) {
      String[] nameAndValue = option.split("=", 2);
      String name = nameAndValue[0];
      if (!name.equals("timeoutMillis") && !name.equals("sockets")) {
        String shown = nameAndValue.length == 2 && name.matches("\\w{1,40}") ? " " + name : "";
        throw invalid("unknown option" + shown + "; the options are timeoutMillis and sockets");
      }
      if (options.put(name, nameAndValue.length == 1 ? "" : nameAndValue[1]) != null) {
        throw invalid(name + " is given twice");
      }
    }
    return options;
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

  static OptimeException invalid(String reason) {
    return new OptimeException(ErrorCode.INVALID_ARGUMENT, "invalid URL: " + reason);
  }
}
