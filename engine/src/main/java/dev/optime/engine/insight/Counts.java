package dev.optime.engine.insight;

import dev.optime.ErrorCode;
import java.util.Arrays;

/** The counters of a {@link Meter} at one moment, or a sum or difference of such. Immutable. */
public final class Counts {
  static final int COMMITS = 0;
  static final int READ_ONLY = 1;
  static final int WAITS = 2;
  static final int TRANSACTION_LATENCY = 3;
  static final int COMMIT_LATENCY = TRANSACTION_LATENCY + Latencies.COUNTERS;
  private static final int ABORTS = COMMIT_LATENCY + Latencies.COUNTERS;
  static final int COUNTERS = ABORTS + ErrorCode.values().length;

  /** All zeros. */
  public static final Counts NONE = new Counts(new long[COUNTERS]);

  private final long[] counters;

  Counts(long[] counters) {
    this.counters = counters;
  }

  /** Returns how many read-write transactions have committed. */
  public long commits() {
    return counters[COMMITS];
  }

  /** Returns how many read-only transactions their clients have ended. */
  public long readOnly() {
    return counters[READ_ONLY];
  }

  /** Returns how many transactions have aborted with {@code reason}. */
  public long aborts(ErrorCode reason) {
    return counters[abortsIndex(reason)];
  }

  /** Returns how often a transaction has waited for another and then gone on. */
  public long waits() {
    return counters[WAITS];
  }

  /** Returns the times from the start of a read-write transaction until its commit is durable. */
  public Latencies transactionLatencies() {
    return latencies(TRANSACTION_LATENCY);
  }

  /** Returns the times from the request to commit until the commit is durable. */
  public Latencies commitLatencies() {
    return latencies(COMMIT_LATENCY);
  }

  /** Returns the sum. */
  public Counts plus(Counts other) {
    long[] sum = new long[COUNTERS];
    Arrays.setAll(sum, i -> counters[i] + other.counters[i]);
    return new Counts(sum);
  }

  Counts since(Counts earlier) {
    long[] growth = new long[COUNTERS];
    Arrays.setAll(growth, i -> counters[i] - earlier.counters[i]);
    return new Counts(growth);
  }

  @SuppressWarnings("EnumOrdinal") // The index never leaves the process.
  static int abortsIndex(ErrorCode reason) {
    return ABORTS + reason.ordinal();
  }

  private Latencies latencies(int first) {
    return new Latencies(Arrays.copyOfRange(counters, first, first + Latencies.COUNTERS));
  }
}
