package dev.optime.tools.lab;

import java.util.IntSummaryStatistics;

/** What one trial found. A figure for which there was nothing to measure is NaN. */
record Measurement(
    double seconds,
    long attempts,
    long commits,
    double successPercent,
    double differencePoints,
    double medianMillis,
    double tailMillis,
    Lists lists) {

  /** The suspended lists: the length of those not empty, and their total in an average sample. */
  record Lists(double meanLength, double longest, double meanTotal) {
    static Lists of(IntSummaryStatistics lengths, long samples) {
      if (samples == 0) {
        return new Lists(Double.NaN, Double.NaN, Double.NaN);
      }
      return new Lists(
          lengths.getAverage(), Math.max(0, lengths.getMax()), (double) lengths.getSum() / samples);
    }
  }
}
