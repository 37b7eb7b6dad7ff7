package dev.optime.tools.lab;

/** A figure that can be plotted. */
enum Metric {
  SUCCESS("Success rate, %", "success_percent"),
  DIFFERENCE("Largest difference between clients, points", "largest_difference_points"),
  THROUGHPUT("Commits a second", "commits_per_second"),
  MEDIAN("Median latency of a committed transaction, ms", "p50_ms"),
  TAIL("99th percentile of that latency, ms", "p99_ms"),
  MEAN_LIST("Mean length of the lists that are not empty", "mean_list_length"),
  LONGEST_LIST("Longest list seen", "longest_list"),
  SUSPENDED("Transactions suspended at a time", "mean_suspended");

  final String title;
  final String column;

  Metric(String title, String column) {
    this.title = title;
    this.column = column;
  }

  double of(Measurement measurement) {
    return switch (this) {
      case SUCCESS -> measurement.successPercent();
      case DIFFERENCE -> measurement.differencePoints();
      case THROUGHPUT -> measurement.commits() / measurement.seconds();
      case MEDIAN -> measurement.medianMillis();
      case TAIL -> measurement.tailMillis();
      case MEAN_LIST -> measurement.lists().meanLength();
      case LONGEST_LIST -> measurement.lists().longest();
      case SUSPENDED -> measurement.lists().meanTotal();
    };
  }

  boolean isPercentage() {
    return this == SUCCESS || this == DIFFERENCE;
  }

  boolean isLatency() {
    return this == MEDIAN || this == TAIL;
  }
}
