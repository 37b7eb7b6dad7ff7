package dev.optime.client;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.wire.Embedder;
import java.util.ServiceLoader;
import org.jspecify.annotations.Nullable;

/** An {@code optime:mem:} or {@code optime:file:} URL. */
record EmbeddedUrl(boolean memoryOnly, String location, @Nullable String scheme) {
  static final String SCHEME_OPTION = "scheme";

  static boolean matches(String address) {
    return address.matches("(?is)optime:(mem|file):.*");
  }

  /** Takes a URL that {@link #matches}. */
  static EmbeddedUrl of(UrlText text) {
    String[] parts = text.address().split(":", 3);
    boolean memoryOnly = parts[1].equalsIgnoreCase("mem");
    if (parts[2].isEmpty()) {
      throw Url.invalid(memoryOnly ? "optime:mem: needs a name" : "optime:file: needs a folder");
    }
    // A mistake must be found before a folder is made.
    Url.of(new UrlText(Url.SCHEME + "localhost", text.options()));
    return new EmbeddedUrl(memoryOnly, parts[2], text.option(SCHEME_OPTION));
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
