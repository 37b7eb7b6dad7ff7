package dev.optime.engine.settings;

import dev.optime.ErrorCode;
import org.jspecify.annotations.Nullable;

/**
 * A setting as the command line and the manual present it.
 *
 * @param name what a file and {@code Server.Builder.set} call it
 * @param label the kind of its value, such as {@code SIZE}, or {@link #FLAG}
 * @param standard its default in words, or nothing
 * @param refusal the error of a client that goes past it, if it is such a limit
 */
public record Knob(
    String name, String label, String standard, String meaning, @Nullable ErrorCode refusal) {
  /** The label of a setting that is true or false. */
  public static final String FLAG = "true|false";

  private static final int MAX_PORT = 65_535;

  /**
   * Reads the value of a {@link #FLAG}.
   *
   * @throws IllegalArgumentException if it is neither, with a message that starts with the name
   */
  public static boolean isTrue(String name, String value) {
    if (!value.strip().matches("(?i)true|false")) {
      throw new IllegalArgumentException(name + " must be true or false, not \"" + value + "\"");
    }
    return Boolean.parseBoolean(value.strip());
  }

  /**
   * Reads a port's number.
   *
   * @throws IllegalArgumentException if it is none, with a message that starts with the name
   */
  public static int port(String name, String value) {
    return (int) Unit.COUNT.parse(name, value, 0, MAX_PORT);
  }
}
