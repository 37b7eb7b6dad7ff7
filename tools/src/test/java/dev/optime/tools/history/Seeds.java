package dev.optime.tools.history;

import java.util.concurrent.ThreadLocalRandom;

/** Where randomized tests get their seed. */
public final class Seeds {
  private Seeds() {}

  /** Returns {@code -Doptime.seed}, or else a fresh seed, and prints it. */
  public static long forTest(String test) {
    long seed = Long.getLong("optime.seed", ThreadLocalRandom.current().nextInt(1_000_000_000));
    System.out.println(test + ": -Doptime.seed=" + seed);
    return seed;
  }
}
