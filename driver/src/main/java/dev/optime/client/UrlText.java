package dev.optime.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * A URL of any kind, cut into its address and its options, which are still percent-encoded. A login
 * before the hosts becomes options too, so a password is in one known place. It is immutable.
 *
 * <p>Text that could be read in two ways is refused. A wrong guess would turn part of a password
 * into the name of a host or a database, which errors show.
 */
public record UrlText(String address, Map<String, String> options) {
  public static final String USER = "user";
  public static final String PASSWORD = "password";

  /** The options that every kind of URL takes. */
  public static final List<String> OPTIONS =
      List.of(
          "timeoutMillis",
          "sockets",
          USER,
          PASSWORD,
          "tls",
          "tlsAuthority",
          "tlsCertificate",
          "tlsKey");

  /** Cuts up a URL, and throws if anything in it is wrong. */
  public static UrlText parse(String url) {
    String[] addressAndQuery = url.split("\\?", 2);
    String address = addressAndQuery[0];
    String query = addressAndQuery.length == 1 ? "" : addressAndQuery[1];
    Map<String, String> options = new LinkedHashMap<>();
    boolean embedded = EmbeddedUrl.matches(address);
    if (!embedded) {
      address = takeLogin(address, options);
    }
    if ((embedded ? query : url).contains("#")) {
      throw Url.invalid("it has a #, which must be written as %23");
    }
    if (!embedded && (address.contains("@") || query.contains("@"))) {
      throw Url.invalid(
          "it has an @ after a / or a ?; in a password or an option, write these as %40, %2F and"
              + " %3F");
    }
    checkHasNoPassword(address);
    for (String option : query.split("&", -1)) {
      if (!option.isEmpty()) {
        takeOption(option, embedded, options);
      }
    }
    UrlText text = new UrlText(address, options);
    if (embedded) {
      EmbeddedUrl.of(text);
    } else {
      Url.of(text);
    }
    return text;
  }

  /** Moves a login into {@code options}, and returns the address without it. */
  private static String takeLogin(String address, Map<String, String> options) {
    int start = Url.SCHEME.length();
    if (!address.regionMatches(true, 0, Url.SCHEME, 0, start)) {
      throw Url.invalid("it must start with " + Url.SCHEME + ", optime:mem: or optime:file:");
    }
    int end = address.lastIndexOf('@', (address + "/").indexOf('/', start));
    if (end < 0) {
      return address;
    }
    String[] login = address.substring(start, end).split(":", 2);
    options.put(USER, login[0]);
    if (login.length == 2) {
      options.put(PASSWORD, login[1]);
    }
    return Url.SCHEME + address.substring(end + 1);
  }

  private static void takeOption(String option, boolean embedded, Map<String, String> options) {
    String[] nameAndValue = option.split("=", 2);
    String name = nameAndValue[0];
    if (!OPTIONS.contains(name) && !(embedded && name.equals(EmbeddedUrl.SCHEME_OPTION))) {
      String detail =
          options.containsKey(PASSWORD)
              ? " after the password, in which an & must be written as %26"
              : nameAndValue.length == 2 && name.matches("\\w{1,40}") ? " " + name : "";
      throw Url.invalid("unknown option" + detail + "; the options are " + OPTIONS);
    }
    String value = nameAndValue.length == 1 ? "" : nameAndValue[1];
    if (!name.equals(PASSWORD)) {
      checkHasNoPassword(value);
    }
    if (options.put(name, value) != null) {
      throw Url.invalid(name + " is given twice");
    }
  }

  /** Catches the separators of other drivers, as in {@code /main;password=}. */
  private static void checkHasNoPassword(String text) {
    if (text.toLowerCase(Locale.ROOT).contains(PASSWORD + "=")) {
      throw Url.invalid("the first option must follow a ?, and each other one an &");
    }
  }

  /** Returns the decoded value of an option, or null if it is not given. */
  public @Nullable String option(String name) {
    String value = options.get(name);
    return value == null ? null : decode("the option " + name, value);
  }

  /** Returns this URL with an option set to plain text, or without it if that is null. */
  public UrlText with(String name, @Nullable String value) {
    Map<String, String> changed = new LinkedHashMap<>(options);
    if (value == null) {
      changed.remove(name);
    } else {
      changed.put(name, URLEncoder.encode(value, UTF_8).replace("+", "%20"));
    }
    return new UrlText(address, changed);
  }

  /** Returns the TLS context that a server's URL describes, or null if it has no TLS. */
  public @Nullable SSLContext tlsContext() {
    Url url = Url.of(this);
    url.checkComplete();
    return url.tls() == null ? null : url.tls().context();
  }

  /** Undoes percent-encoding. A plus sign stands for itself. */
  static String decode(String what, String text) {
    String decoded;
    try {
      decoded = URLDecoder.decode(text.replace("+", "%2B"), UTF_8);
    } catch (IllegalArgumentException e) { // Not kept as the cause, since it quotes the text.
      throw Url.invalid("a % in " + what + " is not followed by two hex digits; write it as %25");
    }
    if (decoded.contains("\uFFFD")) {
      throw Url.invalid(what + " is not UTF-8; a % that stands for itself is written as %25");
    }
    return decoded;
  }

  /** Returns the URL without its password. */
  @Override
  public String toString() {
    StringJoiner text = new StringJoiner("&", address + "?", "").setEmptyValue(address);
    for (Map.Entry<String, String> option : options.entrySet()) {
      if (!option.getKey().equals(PASSWORD)) {
        text.add(option.getKey() + "=" + option.getValue());
      }
    }
    return text.toString();
  }
}
