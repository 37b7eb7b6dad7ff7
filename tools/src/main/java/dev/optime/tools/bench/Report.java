package dev.optime.tools.bench;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** Prints one workload's results as Markdown tables, which also read well in a terminal. */
final class Report {
  private static final int TEXT_COLUMNS = 2;

  private Report() {}

  static void print(Plan plan, List<Target> targets, List<Result> results, PrintWriter out) {
    out.printf(
        Locale.ROOT,
        "%n## %s%n%nA transaction %s. %,d accounts; %d turns of %.1f s for each row.%n",
        plan.workload(),
        plan.workload().description(),
        plan.accounts(),
        plan.rounds(),
        plan.turn().toMillis() / 1e3);
    table(figures(results), out);
    table(ratios(results), out);
    out.println();
    for (Result result : results) {
      out.printf(
          "- %s: %s.%n",
          result.version(),
          result.discrepancy().map(how -> "INVARIANT BROKEN, " + how).orElse("invariant holds"));
    }
    for (Target target : targets) {
      target.missing().ifPresent(why -> out.printf("- %s: missing, %s.%n", target.name(), why));
    }
    out.flush();
  }

  private static List<List<String>> figures(List<Result> results) {
    List<List<String>> lines = new ArrayList<>();
    lines.add(
        List.of(
            "Target", "Load", "Commits/s", "Spread", "Success", "p50 ms", "p99 ms", "p99.9 ms"));
    for (Result result : results) {
      for (Result.Row row : result.rows()) {
        List<String> line = new ArrayList<>();
        line.add(row.style());
        line.add(row.load());
        line.add(number(0, row.median()));
        line.add(
            number(0, Collections.min(row.rates()))
                + "-"
                + number(0, Collections.max(row.rates())));
        line.add(number(1, 100 * row.tally().successRate()) + "%");
        line.add(number(2, row.tally().latencyMillis(50)));
        line.add(number(2, row.tally().latencyMillis(99)));
        line.add(number(2, row.tally().latencyMillis(99.9)));
        line.add(remark(result));
        lines.add(line);
      }
    }
    return withRemarks(lines);
  }

  private static String remark(Result result) {
    List<String> remarks = new ArrayList<>();
    result.discrepancy().ifPresent(how -> remarks.add("INVARIANT BROKEN"));
    result.target().caveat().ifPresent(remarks::add);
    return String.join("; ", remarks);
  }

  /** Gives the last column a heading, or drops it if it is empty. */
  private static List<List<String>> withRemarks(List<List<String>> lines) {
    int column = lines.get(0).size();
    if (lines.stream().skip(1).allMatch(line -> line.get(column).isEmpty())) {
      return lines.stream().map(line -> line.subList(0, column)).toList();
    }
    List<String> headings = new ArrayList<>(lines.get(0));
    headings.add("Note");
    lines.set(0, headings);
    return lines;
  }

  private static List<List<String>> ratios(List<Result> results) {
    List<Result> peers = results.stream().filter(Result::isPeer).toList();
    if (peers.isEmpty()) {
      return List.of();
    }
    List<String> headings = new ArrayList<>(List.of("Ratio to each peer's best", "Load"));
    peers.forEach(peer -> headings.add(peer.target().name()));
    List<List<String>> lines = new ArrayList<>(List.of(headings));
    for (Result result : results) {
      for (Result.Row row : result.isPeer() ? List.<Result.Row>of() : result.rows()) {
        List<String> line = new ArrayList<>(List.of(row.style(), row.load()));
        for (Result peer : peers) {
          boolean meaningful = !result.failed() && peer.best() > 0;
          line.add(meaningful ? number(2, row.median() / peer.best()) + "x" : "-");
        }
        lines.add(line);
      }
    }
    return lines;
  }

  /** Prints the headings and rows of a table, or nothing if it has no rows. */
  private static void table(List<List<String>> lines, PrintWriter out) {
    if (lines.size() < 2) {
      return;
    }
    List<String> formats = new ArrayList<>();
    List<String> rules = new ArrayList<>();
    for (int i = 0; i < lines.get(0).size(); i++) {
      int column = i;
      int width = lines.stream().mapToInt(line -> line.get(column).length()).max().orElseThrow();
      boolean text = column < TEXT_COLUMNS || lines.get(0).get(column).equals("Note");
      formats.add((text ? "%-" : "%") + width + "s");
      rules.add("-".repeat(width - 1) + (text ? "-" : ":"));
    }
    String format = formats.stream().collect(Collectors.joining(" | ", "| ", " |%n"));
    out.println();
    out.printf(format, lines.get(0).toArray());
    out.printf(format, rules.toArray());
    lines.stream().skip(1).forEach(line -> out.printf(format, line.toArray()));
  }

  private static String number(int decimals, double value) {
    return String.format(Locale.ROOT, "%,." + decimals + "f", value);
  }
}
