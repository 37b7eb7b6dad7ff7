package dev.optime.tools.shell;

/** How a shell ended. */
public enum Exit {
  OK(0),
  FAILED(1),
  MISUSED(2),
  CONFLICT(3),
  LEFT_OPEN(4),
  OUTCOME_UNKNOWN(5);

  private final int code;

  Exit(int code) {
    this.code = code;
  }

  /** Returns the exit code of the process. */
  public int code() {
    return code;
  }
}
