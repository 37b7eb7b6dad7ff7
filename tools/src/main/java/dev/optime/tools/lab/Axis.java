package dev.optime.tools.lab;

import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;

/** A scale that runs from its first tick to its last, in either direction. */
record Axis(List<Double> ticks, boolean logarithmic) {
  private static final int MAX_INTERVALS = 5;

  /** Returns round ticks from zero that reach {@code highest}. */
  static Axis linear(double highest) {
    double least = Math.max(highest, 1) / MAX_INTERVALS;
    double decade = Math.pow(10, Math.floor(Math.log10(least)));
    double multiple = least / decade;
    double interval = decade * (multiple <= 1 ? 1 : multiple <= 2 ? 2 : multiple <= 5 ? 5 : 10);
    List<Double> ticks = new ArrayList<>();
    for (int i = 0; i <= Math.max(1, Math.ceil(highest / interval)); i++) {
      ticks.add(i * interval);
    }
    return new Axis(ticks, false);
  }

  /** Returns the powers of ten around some positive values. */
  static Axis decades(DoubleSummaryStatistics values) {
    int low = (int) Math.floor(Math.log10(values.getMin()));
    int high = Math.max(low + 1, (int) Math.ceil(Math.log10(values.getMax())));
    List<Double> ticks = new ArrayList<>();
    for (int power = low; power <= high; power++) {
      ticks.add(Math.pow(10, power));
    }
    return new Axis(ticks, true);
  }

  /** Returns how far along {@code value} is, from 0 to 1. */
  double fraction(double value) {
    double first = scaled(ticks.get(0));
    return (scaled(value) - first) / (scaled(ticks.get(ticks.size() - 1)) - first);
  }

  private double scaled(double value) {
    return logarithmic ? Math.log(value) : value;
  }
}
