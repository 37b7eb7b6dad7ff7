package dev.optime.tools.simulation;

import java.util.random.RandomGenerator;

/** Something that happens once in so many steps, on average. */
final class Trouble {
  static final int NEVER = 0;

  private final RandomGenerator random;
  private final int meanSteps;
  private final Runnable action;
  private int stepsLeft;

  /** The seed picks one of {@code meanSteps} for the whole run. */
  Trouble(Dice dice, Runnable action, int... meanSteps) {
    this.random = dice.random();
    this.meanSteps = dice.any(meanSteps);
    this.action = action;
    wind();
  }

  void step() {
    if (--stepsLeft == 0) {
      wind();
      action.run();
    }
  }

  private void wind() {
    stepsLeft = meanSteps == NEVER ? Integer.MAX_VALUE : random.nextInt(1, 2 * meanSteps);
  }
}
