package dev.optime.client;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

/**
 * The intervals that follow from the one timeout. They are fractions of it so that a commit on a
 * silent socket still has half its time left to ask for its outcome on a new one.
 */
record Timing(int timeoutMillis) {
  private static final int MAX_TICK_MILLIS = 50;
  private static final int MAX_PING_MILLIS = 5_000;
  private static final int MAX_DIAL_MILLIS = 5_000;
  private static final int MIN_SERVER_PATIENCE_MILLIS = 60_000;

  /** Returns the {@link System#nanoTime} by which a call that starts now must end. */
  long deadline() {
    return System.nanoTime() + MILLISECONDS.toNanos(timeoutMillis);
  }

  /** Returns how often deadlines are swept. */
  long tickNanos() {
    return MILLISECONDS.toNanos(tickMillis());
  }

  /** Returns how many ticks pass between heartbeats. */
  int pingTicks() {
    return Math.max(1, Math.min(timeoutMillis / 8, MAX_PING_MILLIS) / tickMillis());
  }

  /**
   * Returns after how many ticks without a byte the server counts as gone. Counting ticks instead
   * of time keeps a pause of this process from being blamed on the server.
   */
  int silentTicks() {
    return pingTicks() + Math.max(2, timeoutMillis / 3 / tickMillis());
  }

  /** Returns how long before its deadline a slow commit is cancelled, to get a definite answer. */
  long cancelNanos() {
    return MILLISECONDS.toNanos(timeoutMillis) / 5;
  }

  /** Returns how long one of {@code hosts} may take to accept a socket and shake hands. */
  int dialMillis(int hosts) {
    return Math.max(1, Math.min(timeoutMillis / hosts, MAX_DIAL_MILLIS));
  }

  /** Returns after how much silence the server should give up on this client. */
  int serverPatienceMillis() {
    return Math.max(2 * timeoutMillis, MIN_SERVER_PATIENCE_MILLIS);
  }

  private int tickMillis() {
    return Math.max(1, Math.min(timeoutMillis / 32, MAX_TICK_MILLIS));
  }
}
