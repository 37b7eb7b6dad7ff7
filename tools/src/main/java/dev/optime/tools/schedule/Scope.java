package dev.optime.tools.schedule;

import java.util.Set;

/**
 * The schemes under which an expectation holds. Naming none means all. A scheme with options, such
 * as {@code forward:policy=wait}, is another scheme than the plain one.
 */
public record Scope(Set<String> schemes) {
  static final Scope ALL = new Scope(Set.of());

  public Scope {
    schemes = Set.copyOf(schemes);
  }

  static boolean hasOptions(String scheme) {
    return scheme.contains(":");
  }

  /** Returns whether the expectation applies under this scheme. */
  boolean covers(String scheme) {
    return schemes.isEmpty() || schemes.contains(scheme);
  }
}
