package dev.optime.tools.process;

/** A failure whose message tells the user all that they need. No stack trace is shown for it. */
public final class ToolException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** Reports a failure. */
  public ToolException(String message) {
    super(message);
  }

  /** Reports a failure, adding the words of its cause. */
  public ToolException(String message, Throwable cause) {
    super(message + ": " + (cause.getMessage() == null ? cause : cause.getMessage()), cause);
  }
}
