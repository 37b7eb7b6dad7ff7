package dev.optime.tools.history;

import dev.optime.tools.schedule.Action;
import dev.optime.tools.schedule.Result;
import java.util.List;

/**
 * One attempt at a transaction, as its client saw it.
 *
 * @param began a tick taken before its first call
 * @param ended a tick taken after its last reply; for an unknown outcome, the tick after which it
 *     can no longer take effect, or {@link #NEVER}
 */
public record Transaction(String name, long began, long ended, Outcome outcome, List<Call> calls) {
  public static final long NEVER = Long.MAX_VALUE;

  public Transaction {
    calls = List.copyOf(calls);
    if (began < 0 || ended < began) {
      throw new IllegalArgumentException(name + " cannot last from " + began + " to " + ended);
    }
  }

  /** An action that went through, and its result. */
  public record Call(Action action, Result result) {
    @Override
    public String toString() {
      return result instanceof Result.Ok ? action.toString() : action + " -> " + result;
    }
  }

  /** What the client was told. */
  public enum Outcome {
    COMMITTED,
    ABORTED,
    /** The commit was sent and never answered. */
    UNKNOWN,
    /**
     * The commit was sent, and a crash took it back. Writes are visible before they are durable, so
     * others may have seen it, but none of those may commit.
     */
    LOST
  }

  @Override
  public String toString() {
    return "%s (%s, %d to %s) %s"
        .formatted(name, outcome, began, ended == NEVER ? "?" : ended, calls);
  }
}
