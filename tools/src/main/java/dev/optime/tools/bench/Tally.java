package dev.optime.tools.bench;

import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;

/** What some transactions came to. One thread fills it, and another reads it afterwards. */
final class Tally {
  private static final long MAX_LATENCY_MICROS = TimeUnit.MINUTES.toMicros(10);
  private static final int SIGNIFICANT_DIGITS = 2;

  /** Short of all, since the last few of a turn are in flight at its end under any load. */
  private static final double SUSTAINED_SHARE = 0.98;

  private final Histogram latencyMicros = new Histogram(MAX_LATENCY_MICROS, SIGNIFICANT_DIGITS);
  private final Books books = new Books();
  private long commitsInTime;
  private long attempts;
  private long due;

  void addCommit(Work work, int attemptsTaken, long latencyNanos, boolean inTime) {
    latencyMicros.recordValue(Math.min(latencyNanos / 1_000, MAX_LATENCY_MICROS));
    books.addCommit(work);
    attempts += attemptsTaken;
    if (inTime) {
      commitsInTime++;
    }
  }

  /** Enters how many transactions a fixed rate called for. */
  void addDue(long transactions) {
    due += transactions;
  }

  void addAll(Tally other) {
    latencyMicros.add(other.latencyMicros);
    books.addAll(other.books);
    due += other.due;
    attempts += other.attempts;
    commitsInTime += other.commitsInTime;
  }

  Books books() {
    return books;
  }

  long commits() {
    return latencyMicros.getTotalCount();
  }

  long due() {
    return due;
  }

  /** Returns how many were due at a fixed rate, and are missing from the latencies. */
  long neverStarted() {
    return due - commits();
  }

  boolean sustained() {
    return neverStarted() == 0 && commitsInTime >= SUSTAINED_SHARE * due;
  }

  /** Returns the commits that were acknowledged before their turn ended. */
  long commitsInTime() {
    return commitsInTime;
  }

  /** Returns the share of attempts that committed. */
  double successRate() {
    return attempts == 0 ? 0 : (double) commits() / attempts;
  }

  double latencyMillis(double percentile) {
    return latencyMicros.getValueAtPercentile(percentile) / 1e3;
  }
}
