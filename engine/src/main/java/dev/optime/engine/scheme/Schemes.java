package dev.optime.engine.scheme;

import dev.optime.engine.scheme.optimistic.Backward;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** The schemes by name. */
public final class Schemes {
  /** The scheme of a database whose creator named none. */
  public static final String DEFAULT = "backward";

  private static final Map<String, Supplier<Scheme>> BY_NAME = new LinkedHashMap<>();

  static {
    BY_NAME.put("backward", Backward::new);
  }

  private Schemes() {}

  /** Returns the name of every scheme. */
  public static List<String> names() {
    return List.copyOf(BY_NAME.keySet());
  }

  /**
   * Returns the scheme of that name.
   *
   * @throws IllegalArgumentException if there is none
   */
  public static Scheme create(String name) {
    Supplier<Scheme> scheme = BY_NAME.get(name);
    if (scheme == null) {
      throw new IllegalArgumentException(
          "unknown scheme \"" + name + "\"; the schemes are " + String.join(", ", names()));
    }
    return scheme.get();
  }
}
