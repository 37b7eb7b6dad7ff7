package dev.optime.tools.schedule;

import java.util.List;
import java.util.stream.Collectors;

/** What happened when a schedule was played: its events as they ended, and the table afterwards. */
public record Trace(List<Event> events, List<Row> finalRows) {
  public Trace {
    events = List.copyOf(events);
    finalRows = List.copyOf(finalRows);
  }

  /**
   * One action and its result.
   *
   * @param attempt 1, and one more for each retry
   * @param started a tick of a counter that all events share
   * @param ended a later tick of it
   * @param endedOnLine the line that the player had reached when the action ended
   */
  public record Event(
      Step.Act step,
      int attempt,
      Action action,
      Result result,
      boolean waited,
      long started,
      long ended,
      int endedOnLine) {
    /** Returns the name of the transaction that acted. */
    public String transaction() {
      return step.transaction();
    }

    /** Returns the transaction's name, with a prime for each retry. */
    public String actor() {
      return step.actor(attempt);
    }

    /** Returns the line that asked for the action. */
    public int line() {
      return step.line();
    }

    /** Returns whether this is a commit that went through. */
    public boolean commits() {
      return action instanceof Action.Commit && result instanceof Result.Ok;
    }

    @Override
    public String toString() {
      return "%3d  %s%s: %s -> %s%s"
          .formatted(
              line(),
              transaction(),
              attempt == 1 ? "" : " (attempt " + attempt + ")",
              action,
              result,
              waited ? ", after waiting until line " + endedOnLine : "");
    }
  }

  /** Returns whether any attempt of the transaction committed. */
  boolean committed(String transaction) {
    return events.stream().anyMatch(e -> e.commits() && e.transaction().equals(transaction));
  }

  @Override
  public String toString() {
    return events.stream().map(e -> e + "\n").collect(Collectors.joining()) + "final: " + finalRows;
  }
}
