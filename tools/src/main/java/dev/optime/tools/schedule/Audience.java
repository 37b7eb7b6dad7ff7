package dev.optime.tools.schedule;

import java.util.List;

/**
 * Watches a schedule being played. The stage has settled whenever it is called. An actor is a
 * transaction's name, with a prime for each retry.
 */
public interface Audience {
  /** The set-up rows are committed. */
  default void setUp() {}

  /**
   * A step has been taken.
   *
   * @param ended first the step's own event, unless it waits, and then those whose waits it ended
   */
  default void acted(Step.Act step, String actor, Action action, List<Trace.Event> ended) {}

  /** A step has to be put off, since its transaction is waiting. */
  default void queued(Step.Act step, String actor) {}

  /** The server has dropped from memory what it can. */
  default void evicted(int line) {}
}
