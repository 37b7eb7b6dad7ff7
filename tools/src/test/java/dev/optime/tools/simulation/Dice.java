package dev.optime.tools.simulation;

import java.util.List;
import java.util.random.RandomGenerator;

/** A run's choices, all of which follow from its seed. */
record Dice(RandomGenerator random) {
  int any(int... choices) {
    return choices[random.nextInt(choices.length)];
  }

  <T> T anyOf(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  boolean oneIn(int chances) {
    return random.nextInt(chances) == 0;
  }
}
