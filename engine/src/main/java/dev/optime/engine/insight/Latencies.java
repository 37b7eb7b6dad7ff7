package dev.optime.engine.insight;

/**
 * A histogram of durations, with eight buckets to each doubling. It is a view of counters that only
 * grow, so those of lanes can be added and those of two moments subtracted. Immutable.
 */
public final class Latencies {
  private static final int STEP_BITS = 3;
  private static final int STEPS = 1 << STEP_BITS;

  /** About 19 hours. Anything longer counts as this. */
  private static final long MAX_MICROS = (1L << 36) - 1;

  static final int BUCKETS = bucket(MAX_MICROS) + 1;

  /** The buckets, and then the sum. */
  static final int COUNTERS = BUCKETS + 1;

  private final long[] counters;

  Latencies(long[] counters) {
    this.counters = counters;
  }

  /** Returns how many durations there are. */
  public long count() {
    return countBelow(Long.MAX_VALUE);
  }

  /** Returns how many are shorter than {@code micros}, which is exact for a power of two. */
  public long countBelow(long micros) {
    long count = 0;
    for (int i = 0; i < BUCKETS && highestMicros(i) < micros; i++) {
      count += counters[i];
    }
    return count;
  }

  /** Returns their sum. */
  public long sumMicros() {
    return counters[BUCKETS];
  }

  /** Returns a duration that {@code share} of them do not exceed, up to an eighth too high. */
  public long quantileMicros(double share) {
    long remaining = (long) Math.ceil(share * (double) count());
    int bucket = 0;
    while (remaining > counters[bucket]) {
      remaining -= counters[bucket++];
    }
    return highestMicros(bucket);
  }

  static int bucket(long micros) {
    long value = Math.min(micros, MAX_MICROS);
    int shift = Math.max(0, Long.SIZE - 1 - Long.numberOfLeadingZeros(value) - STEP_BITS);
    return shift * STEPS + (int) (value >> shift);
  }

  private static long highestMicros(int bucket) {
    int shift = Math.max(0, bucket / STEPS - 1);
    return ((bucket - (long) shift * STEPS + 1) << shift) - 1;
  }
}
