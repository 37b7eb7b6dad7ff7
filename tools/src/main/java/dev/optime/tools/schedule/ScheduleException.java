package dev.optime.tools.schedule;

/** A schedule cannot be read or played. The message has the line, the mistake and a hint. */
public final class ScheduleException extends RuntimeException {
  private static final long serialVersionUID = 1;

  ScheduleException(int line, String mistake, String hint) {
    super("line " + line + ": " + mistake + ". Hint: " + hint);
  }
}
