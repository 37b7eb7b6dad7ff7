package dev.optime.engine.access;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** What a user may do in a database. Each includes those before it. */
public enum Right {
  NONE,
  READ,
  WRITE,
  ADMIN;

  /** Stands in a grant for all databases, and for the server itself. */
  public static final String EVERYWHERE = "*";

  /** Returns the right that can be granted as {@code word}, if there is one. */
  public static @Nullable Right named(String word) {
    for (Right right : values()) {
      if (right != NONE && right.word().equals(word)) {
        return right;
      }
    }
    return null;
  }

  /** Returns whether it allows all that {@code other} does. */
  public boolean includes(Right other) {
    return compareTo(other) >= 0;
  }

  /** Returns its name in commands and reports. */
  public String word() {
    return name().toLowerCase(Locale.ROOT);
  }
}
