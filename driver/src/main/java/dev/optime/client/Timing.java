package dev.optime.client;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

/**
 * The intervals that follow from the one timeout. They are fractions of it so that a commit on a
 * silent socket still has half its time left to ask for its outcome on a new one.
 *
 * @param severalHosts whether another host could take over from a silent one
 */
record Timing(int timeoutMillis, boolean severalHosts) {
  private static final int MAX_TICK_MILLIS = 50;
  private static final int MAX_PING_MILLIS = 5_000;
  private static final int MAX_DIAL_MILLIS = 5_000;
  private static final int MAX_STAGGER_MILLIS = 200;
  private static final int MAX_CLUSTER_PING_MILLIS = 250;

  /** A little longer than an election, so that there is a new leader to turn to. */
  private static final int FAILOVER_MILLIS = 2_500;

  private static final int MIN_SERVER_PATIENCE_MILLIS = 60_000;

  /** Returns the {@link System#nanoTime} by which a call that starts now must end. */
  long deadline() {
    return System.nanoTime() + timeoutNanos();
  }

  long timeoutNanos() {
    return MILLISECONDS.toNanos(timeoutMillis);
  }

  /** Returns how often deadlines are swept. */
  long tickNanos() {
    return MILLISECONDS.toNanos(tickMillis());
  }

  /** Returns how many ticks pass between heartbeats. */
  int pingTicks() {
    int maxMillis = severalHosts ? MAX_CLUSTER_PING_MILLIS : MAX_PING_MILLIS;
    return Math.max(1, Math.min(timeoutMillis / 8, maxMillis) / tickMillis());
  }

  /**
   * Returns after how many ticks without a byte the server counts as gone. Counting ticks instead
   * of time keeps a pause of this process from being blamed on the server.
   */
  int silentTicks(boolean callsWaiting) {
    int ticks = pingTicks() + Math.max(2, timeoutMillis / 3 / tickMillis());
    return severalHosts && callsWaiting ? Math.min(ticks, FAILOVER_MILLIS / tickMillis()) : ticks;
  }

  /** Returns how long before its deadline a slow commit is cancelled, to get a definite answer. */
  long cancelNanos() {
    return timeoutNanos() / 5;
  }

  /** Returns how long a host may take to accept a socket and shake hands. */
  long dialNanos() {
    return MILLISECONDS.toNanos(Math.min(timeoutMillis, MAX_DIAL_MILLIS));
  }

  /** Returns how long a host has to itself before the next is dialed too. */
  long staggerNanos() {
    return MILLISECONDS.toNanos(Math.min(timeoutMillis / 16, MAX_STAGGER_MILLIS));
  }

  /** Returns after how much silence the server should give up on this client. */
  int serverPatienceMillis() {
    return Math.max(2 * timeoutMillis, MIN_SERVER_PATIENCE_MILLIS);
  }

  private int tickMillis() {
    return Math.max(1, Math.min(timeoutMillis / 32, MAX_TICK_MILLIS));
  }
}
