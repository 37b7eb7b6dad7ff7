package dev.optime.tools.bench;

import static dev.optime.tools.bench.Markdown.number;
import static dev.optime.tools.bench.Markdown.table;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;

/** Prints one workload's results as Markdown tables, which also read well in a terminal. */
final class Report {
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
    if (plan.isPaced()) {
      out.printf(
          Locale.ROOT,
          "%,d are due each second, and each one's latency runs from when it was due.%n",
          plan.rate());
    }
    table(figures(plan, results), out);
    table(plan.isPaced() ? List.of() : ratios(results), out);
    table(plan.isPaced() ? List.of() : Shares.of(plan, results), out);
    table(traffic(results), out);
    out.println();
    for (Result result : results.stream().filter(each -> each.target().keepsData()).toList()) {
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

  private static List<List<String>> figures(Plan plan, List<Result> results) {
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
        line.add(remark(plan, result, row.tally()));
        lines.add(line);
      }
    }
    return withRemarks(lines);
  }

  private static String remark(Plan plan, Result result, Tally tally) {
    List<String> remarks = new ArrayList<>();
    result.discrepancy().ifPresent(how -> remarks.add("INVARIANT BROKEN"));
    if (plan.isPaced() && !tally.sustained()) {
      remarks.add(
          "RATE NOT SUSTAINED, %s of %s committed in time"
              .formatted(
                  number(0, (double) tally.commitsInTime()), number(0, (double) tally.due())));
      if (tally.neverStarted() > 0) {
        remarks.add(
            number(0, (double) tally.neverStarted()) + " never started, so latencies are too low");
      }
    }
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
      for (Result.Row row :
          result.isPeer() || !result.target().keepsData() ? List.<Result.Row>of() : result.rows()) {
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

  private static List<List<String>> traffic(List<Result> results) {
    List<List<String>> lines = new ArrayList<>();
    lines.add(List.of("Each transaction", "Load", "Bytes sent", "Bytes received", "Round trips"));
    for (Result result : results) {
      for (Result.Row row : result.rows()) {
        row.traffic()
            .map(
                traffic ->
                    List.of(
                        row.style(),
                        row.kind().describe(1),
                        number(1, traffic.bytesSent()),
                        number(1, traffic.bytesReceived()),
                        number(2, traffic.roundTrips())))
            .filter(line -> !lines.contains(line))
            .ifPresent(lines::add);
      }
    }
    return lines;
  }
}
