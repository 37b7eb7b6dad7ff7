package dev.optime;

import org.jspecify.annotations.Nullable;

/**
 * The server went away during a commit and stayed away past the timeout, so the transaction may or
 * may not have committed. Running it again could apply it twice, and the driver never does. An
 * {@link Admin} change that got no answer is reported in the same way.
 */
public final class OutcomeUnknownException extends OptimeException {
  private static final long serialVersionUID = 1;

  /** Reports a commit whose outcome could not be learned because of {@code cause}. */
  public OutcomeUnknownException(String message, @Nullable Throwable cause) {
    super(ErrorCode.OUTCOME_UNKNOWN, message, cause);
  }
}
