package dev.optime.tools.ycsb;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What YCSB's client exported after one phase: figures by name, in sections such as READ. */
record Measurements(Map<String, Map<String, Double>> sections) {
  private static final Pattern LINE = Pattern.compile("\\[(.+)], (.+), (\\d[\\d.E-]*)");
  private static final String RETURNED = "Return=";
  private static final List<String> OPERATIONS =
      List.of("READ", "SCAN", "UPDATE", "INSERT", "READ-MODIFY-WRITE");

  static Measurements parse(List<String> lines) {
    Map<String, Map<String, Double>> sections = new TreeMap<>();
    for (String line : lines) {
      Matcher parts = LINE.matcher(line);
      if (parts.matches()) {
        sections
            .computeIfAbsent(parts.group(1), name -> new TreeMap<>())
            .put(parts.group(2), Double.parseDouble(parts.group(3)));
      }
    }
    return new Measurements(sections);
  }

  double operationsPerSecond() {
    return figure("OVERALL", "Throughput(ops/sec)");
  }

  /** Returns the kinds of operation that were done. */
  List<String> operations() {
    return OPERATIONS.stream().filter(operation -> count(operation) > 0).toList();
  }

  long count(String operation) {
    return (long) figure(operation, "Operations");
  }

  double latencyMillis(String operation, int percentile) {
    return figure(operation, percentile + "thPercentileLatency(us)") / 1e3;
  }

  /** Returns how many reads YCSB compared with what it had written, and found right. */
  long verified() {
    return (long) figure("VERIFY", RETURNED + "OK");
  }

  /** Describes each way in which the phase fell short of {@code expected} sound operations. */
  List<String> faults(long expected) {
    List<String> faults = new ArrayList<>();
    sections.forEach(
        (section, figures) ->
            figures.forEach(
                (name, value) -> {
                  if (name.startsWith(RETURNED) && !name.equals(RETURNED + "OK")) {
                    String status = name.substring(RETURNED.length());
                    faults.add(value.longValue() + " of " + section + " returned " + status);
                  }
                }));
    // A read-modify-write is also counted as a read and as an update.
    long done =
        count("READ")
            + count("SCAN")
            + count("UPDATE")
            + count("INSERT")
            - count("READ-MODIFY-WRITE");
    if (done != expected) {
      faults.add(done + " of " + expected + " operations succeeded");
    }
    return faults;
  }

  private double figure(String section, String name) {
    return sections.getOrDefault(section, Map.of()).getOrDefault(name, 0.0);
  }
}
