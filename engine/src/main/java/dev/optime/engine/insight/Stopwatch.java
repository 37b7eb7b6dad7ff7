package dev.optime.engine.insight;

import java.util.function.LongSupplier;

/** Times one sampled transaction. Its lane owns it. */
public final class Stopwatch {
  /** For the transactions that are not sampled. It never changes. */
  public static final Stopwatch OFF = new Stopwatch(0, () -> 0);

  final int weight;
  final long begunNanos;
  long committingNanos;
  private final LongSupplier nanoTime;

  Stopwatch(int weight, LongSupplier nanoTime) {
    this.weight = weight;
    this.nanoTime = nanoTime;
    this.begunNanos = nanoTime.getAsLong();
    this.committingNanos = begunNanos;
  }

  /** Notes the request to commit. */
  public void committing() {
    if (this != OFF) {
      committingNanos = nanoTime.getAsLong();
    }
  }
}
