package dev.optime.tools.bench;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** What one target achieved on one workload, and how its table was found afterwards. */
record Result(Target target, String version, List<Row> rows, Optional<String> discrepancy) {
  /** One load: its commits a second in each turn, all their transactions, and one's traffic. */
  record Row(
      String style,
      Style.Kind kind,
      int count,
      List<Double> rates,
      Tally tally,
      Optional<Traffic> traffic) {
    String load() {
      return kind.describe(count);
    }

    double median() {
      List<Double> sorted = rates.stream().sorted().toList();
      return (sorted.get((sorted.size() - 1) / 2) + sorted.get(sorted.size() / 2)) / 2;
    }
  }

  boolean isPeer() {
    return rows.stream().anyMatch(row -> row.kind().isPeer());
  }

  /** Returns the highest median of any of its styles and loads. */
  double best() {
    return rows.stream().map(Row::median).max(Comparator.naturalOrder()).orElse(0.0);
  }

  /** Returns whether it broke a guarantee that it claims to give. */
  boolean failed() {
    return discrepancy.isPresent() && target.caveat().isEmpty();
  }
}
