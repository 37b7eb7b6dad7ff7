package dev.optime;

import org.jspecify.annotations.Nullable;

/** A call failed. The message is for people, and {@link #code} is for programs. */
public class OptimeException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** Why the call failed. */
  private final ErrorCode code;

  /** Reports a failure. */
  public OptimeException(ErrorCode code, String message) {
    this(code, message, null);
  }

  /** Reports a failure that {@code cause} led to. */
  public OptimeException(ErrorCode code, String message, @Nullable Throwable cause) {
    super(message, cause);
    this.code = code;
  }

  /** Returns why the call failed. */
  public final ErrorCode code() {
    return code;
  }
}
