package dev.optime.client;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.wire.Embedder;
import java.util.ServiceLoader;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * An {@code optime:mem:} or {@code optime:file:} URL. {@code query} has the socket's own options.
 */
record EmbeddedUrl(boolean memoryOnly, String location, @Nullable String scheme, String query) {
  private static final Pattern SHAPE = Pattern.compile("(?is)optime:(mem|file):([^?]*)\\??(.*)");
  private static final String SCHEME_OPTION = "scheme=";

  /** Returns null if the URL is of another kind. */
  static @Nullable EmbeddedUrl parse(String url) {
    Matcher match = SHAPE.matcher(url);
    if (!match.matches()) {
      return null;
    }
    boolean memoryOnly = match.group(1).equalsIgnoreCase("mem");
    if (match.group(2).isEmpty()) {
      throw Url.invalid(memoryOnly ? "optime:mem: needs a name" : "optime:file: needs a folder");
    }
    String scheme = null;
    StringJoiner rest = new StringJoiner("&", "?", "").setEmptyValue("");
    for (String option : match.group(3).split("&", -1)) {
      if (option.startsWith(SCHEME_OPTION)) {
        scheme = option.substring(SCHEME_OPTION.length());
      } else if (!option.isEmpty()) {
        rest.add(option);
      }
    }
    Url.parse("optime://localhost" + rest); // A mistake must be found before a folder is made.
    return new EmbeddedUrl(memoryOnly, match.group(2), scheme, rest.toString());
  }

  Embedder.Lease open() {
    return ServiceLoader.load(Embedder.class)
        .findFirst()
        .or(() -> ServiceLoader.load(Embedder.class, Embedder.class.getClassLoader()).findFirst())
        .orElseThrow(
            () ->
                new OptimeException(
                    ErrorCode.INVALID_ARGUMENT,
                    "an embedded URL needs the engine on the class path: add dev.optime:optime-engine"))
        .open(memoryOnly, location, scheme);
  }
}
