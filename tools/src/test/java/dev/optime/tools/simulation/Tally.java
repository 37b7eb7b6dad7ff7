package dev.optime.tools.simulation;

import java.util.Map;
import java.util.TreeMap;

/** Counts what runs have met, since a simulation that meets nothing passes too. */
final class Tally {
  private final Map<String, Long> counts = new TreeMap<>();

  void count(String event) {
    counts.merge(event, 1L, Long::sum);
  }

  long of(String event) {
    return counts.getOrDefault(event, 0L);
  }

  Map<String, Long> counts() {
    return counts;
  }
}
