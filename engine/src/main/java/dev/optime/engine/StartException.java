package dev.optime.engine;

import org.jspecify.annotations.Nullable;

/** A server could not start. The message is meant for its operator. */
public final class StartException extends RuntimeException {
  private static final long serialVersionUID = 1;

  StartException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
