package dev.optime.tools.ycsb;

import static dev.optime.tools.bench.Markdown.number;

import dev.optime.Client;
import dev.optime.Optime;
import dev.optime.tools.bench.Markdown;
import dev.optime.tools.process.ToolException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import site.ycsb.workloads.CoreWorkload;

/** Some core workloads, at one size. With {@code verify}, YCSB checks each record that it reads. */
public record Suite(List<CoreMix> mixes, int records, int operations, int threads, boolean verify) {
  private static final String TABLE = "usertable";

  private record Phase(String name, Measurements measurements) {}

  /**
   * Loads and runs the workloads in an empty database, and prints the table of their figures.
   *
   * @throws ToolException at the first phase in which anything failed
   */
  public void run(String url, PrintWriter out, PrintWriter progress) {
    List<Phase> phases = new ArrayList<>();
    // Each must start from exactly the loaded records, so those that insert go last.
    List<CoreMix> ordered =
        mixes.stream().distinct().sorted().sorted(Comparator.comparing(CoreMix::inserts)).toList();
    try {
      for (int i = 0; i < ordered.size(); i++) {
        boolean grown = i > 0 && ordered.get(i - 1).inserts();
        if (grown) {
          try (Client client = Optime.connect(url)) {
            client.admin().dropTable(TABLE);
          }
        }
        if (i == 0 || grown) {
          phases.add(phase("load", "-load", properties(url), records, progress));
        }
        Map<String, String> properties = properties(url);
        properties.putAll(ordered.get(i).properties());
        phases.add(phase(ordered.get(i).name(), "-t", properties, operations, progress));
      }
    } finally {
      print(phases, out);
    }
  }

  private static Phase phase(
      String name, String flag, Map<String, String> properties, int count, PrintWriter progress) {
    progress.println("[" + name + "] " + number(0, count) + " operations");
    progress.flush();
    Measurements measurements = ClientProcess.run(flag, properties);
    List<String> faults = measurements.faults(count);
    if (!faults.isEmpty()) {
      throw new ToolException("in phase " + name + ", " + String.join("; ", faults));
    }
    return new Phase(name, measurements);
  }

  private Map<String, String> properties(String url) {
    return new TreeMap<>(
        Map.of(
            "db",
            OptimeBinding.class.getName(),
            "workload",
            CoreWorkload.class.getName(),
            "table",
            TABLE,
            "recordcount",
            String.valueOf(records),
            "operationcount",
            String.valueOf(operations),
            "threadcount",
            String.valueOf(threads),
            "dataintegrity",
            String.valueOf(verify),
            "hdrhistogram.percentiles",
            "50,99",
            OptimeBinding.URL_PROPERTY,
            url));
  }

  private static void print(List<Phase> phases, PrintWriter out) {
    List<List<String>> lines = new ArrayList<>();
    lines.add(List.of("Workload", "Operation", "Count", "Ops/s", "p50 ms", "p99 ms", "Verified"));
    for (Phase phase : phases) {
      Measurements figures = phase.measurements();
      boolean first = true;
      for (String operation : figures.operations()) {
        boolean verified = operation.equals("READ") && figures.verified() > 0;
        lines.add(
            List.of(
                first ? phase.name() : "",
                operation,
                number(0, (double) figures.count(operation)),
                first ? number(0, figures.operationsPerSecond()) : "",
                number(2, figures.latencyMillis(operation, 50)),
                number(2, figures.latencyMillis(operation, 99)),
                verified ? number(0, (double) figures.verified()) : "-"));
        first = false;
      }
    }
    Markdown.table(lines, out);
    out.flush();
  }
}
