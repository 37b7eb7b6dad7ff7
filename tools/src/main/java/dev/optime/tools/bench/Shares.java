package dev.optime.tools.bench;

import static dev.optime.tools.bench.Markdown.number;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** Sets Optime's rates beside the floor, and those on more accounts beside the usual ones. */
final class Shares {
  private Shares() {}

  /** Returns the lines of a table, the headings first. */
  static List<List<String>> of(Plan plan, List<Result> results) {
    List<List<String>> lines = new ArrayList<>();
    lines.add(List.of("Share of", "Load", "That one's rate", "Optime reaches"));
    for (Result result : results) {
      if (result.target() instanceof OptimeTarget target && !target.raw() && target.shards() == 0) {
        for (Result.Row row : result.rows()) {
          boolean usual = target.scale() == 1;
          double rate = usual ? floor(plan, row, results) : usualRate(target, row, results);
          if (rate > 0) {
            lines.add(
                List.of(
                    (usual ? "The floor: " : "The usual rate: ") + row.style(),
                    row.load(),
                    number(0, rate),
                    number(0, 100 * row.median() / rate) + "%"));
          }
        }
      }
    }
    return lines;
  }

  /** A lone writer waits for its round trips and then for a sync. More can overlap the two. */
  private static double floor(Plan plan, Result.Row row, List<Result> results) {
    Predicate<Target> floor = target -> !target.keepsData();
    double echo = rate(results, floor, row.kind(), row.count());
    double sync = rate(results, floor, Style.Kind.ALONE, 1);
    boolean serial = row.count() == 1 && plan.workload() != Workload.READ_MOSTLY;
    return serial && echo > 0 ? echo * sync / (echo + sync) : echo;
  }

  private static double usualRate(OptimeTarget large, Result.Row row, List<Result> results) {
    Predicate<Target> usual =
        target ->
            target instanceof OptimeTarget other
                && other.scheme().equals(large.scheme())
                && other.scale() == 1
                && other.shards() == 0;
    return rate(results, usual, row.kind(), row.count());
  }

  /** Returns 0 if there is no such load. */
  private static double rate(
      List<Result> results, Predicate<Target> target, Style.Kind kind, int count) {
    return results.stream()
        .filter(result -> target.test(result.target()))
        .flatMap(result -> result.rows().stream())
        .filter(row -> row.kind() == kind && row.count() == count)
        .mapToDouble(Result.Row::median)
        .findFirst()
        .orElse(0);
  }
}
