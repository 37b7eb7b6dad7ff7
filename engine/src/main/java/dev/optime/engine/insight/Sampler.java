package dev.optime.engine.insight;

import java.util.SplittableRandom;

/** Picks a few dozen events in each tick, however many there are. One lane owns it. */
final class Sampler {
  /** After so many samples within one tick, the chance of being picked halves. */
  static final int SAMPLES_PER_STRIDE = 32;

  private static final int MAX_STRIDE = 1 << 20;

  private final SplittableRandom random;
  private int stride = 1;
  private int countdown = 1;
  private int samples;

  Sampler(long seed) {
    random = new SplittableRandom(seed);
  }

  /** Returns how many events this one stands for, or 0 if it is not picked. */
  int next() {
    return --countdown > 0 ? 0 : pick();
  }

  /** Doubles the chance, so that it follows a falling rate. */
  void tick() {
    stride = Math.max(1, stride / 2);
    samples = 0;
    countdown = gap();
  }

  private int pick() {
    int weight = stride;
    if (++samples == SAMPLES_PER_STRIDE) {
      samples = 0;
      stride = Math.min(MAX_STRIDE, 2 * stride);
    }
    countdown = gap();
    return weight;
  }

  /** Geometric, so that it cannot fall in step with a workload, and may be drawn anew at will. */
  private int gap() {
    return stride == 1
        ? 1
        : 1 + (int) (Math.log1p(-random.nextDouble()) / Math.log1p(-1.0 / stride));
  }
}
