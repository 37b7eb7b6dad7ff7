package dev.optime.engine.entry;

/** One thread's worth of work: an event loop in a server, a seeded queue in a simulation. */
public interface Lane {
  /**
   * Runs {@code task} on this lane, after whatever the caller posted before and never within this
   * call. Any thread may post.
   */
  void post(Runnable task);

  /** Hints that a client is getting a lock that others queue for. Only the lane itself may call. */
  default void lockPassed() {}
}
