package dev.optime.engine.scheme;

import dev.optime.engine.scheme.adaptive.Adaptive;
import dev.optime.engine.scheme.locking.Locking;
import dev.optime.engine.scheme.locking.TwoVersion;
import dev.optime.engine.scheme.optimistic.Backward;
import dev.optime.engine.scheme.optimistic.Forward;
import dev.optime.engine.scheme.timestamp.Multiversion;
import dev.optime.engine.scheme.timestamp.Timestamp;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** The schemes by name. */
public final class Schemes {
  /** The scheme of a database whose creator named none. */
  public static final String DEFAULT = "adaptive";

  private static final Map<String, Function<Options, Scheme>> BY_NAME = new LinkedHashMap<>();

  static {
    BY_NAME.put("adaptive", options -> new Adaptive());
    BY_NAME.put("backward", options -> new Backward());
    BY_NAME.put("forward", Forward::new);
    BY_NAME.put("timestamp", options -> new Timestamp());
    BY_NAME.put("multiversion", options -> new Multiversion());
    BY_NAME.put("locking", Locking::new);
    BY_NAME.put("two-version", options -> new TwoVersion());
  }

  private Schemes() {}

  /** Returns the name of every scheme. */
  public static List<String> names() {
    return List.copyOf(BY_NAME.keySet());
  }

  /**
   * Returns the scheme that {@code text} describes: a name, and perhaps a colon and {@link
   * Options}.
   *
   * @throws IllegalArgumentException if there is none
   */
  public static Scheme create(String text) {
    String[] parts = text.split(":", 2);
    Function<Options, Scheme> factory = BY_NAME.get(parts[0]);
    if (factory == null) {
      throw new IllegalArgumentException(
          "unknown scheme \"" + parts[0] + "\"; the schemes are " + String.join(", ", names()));
    }
    Options options = new Options(parts[0], parts.length == 2 ? parts[1] : "");
    Scheme scheme = factory.apply(options);
    options.checkAllTaken();
    return scheme;
  }
}
