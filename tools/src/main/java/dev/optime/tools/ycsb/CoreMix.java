package dev.optime.tools.ycsb;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** YCSB's six core workloads: the percentage of each operation, and how keys are chosen. */
public enum CoreMix {
  A("zipfian", Map.of("read", 50, "update", 50)),
  B("zipfian", Map.of("read", 95, "update", 5)),
  C("zipfian", Map.of("read", 100)),
  D("latest", Map.of("read", 95, "insert", 5)),
  E("zipfian", Map.of("scan", 95, "insert", 5)),
  F("zipfian", Map.of("read", 50, "readmodifywrite", 50));

  private static final int MAX_SCAN_RECORDS = 100;

  private final String distribution;

  @SuppressWarnings("ImmutableEnumChecker") // Map.of is immutable.
  private final Map<String, Integer> percentages;

  CoreMix(String distribution, Map<String, Integer> percentages) {
    this.distribution = distribution;
    this.percentages = percentages;
  }

  /** Returns whether it leaves more records than it found. */
  boolean inserts() {
    return percentages.containsKey("insert");
  }

  Map<String, String> properties() {
    Map<String, String> properties = new TreeMap<>();
    // Each is set, since YCSB's defaults for reads and updates are not zero.
    for (String operation : List.of("read", "update", "insert", "scan", "readmodifywrite")) {
      properties.put(
          operation + "proportion", String.valueOf(percentages.getOrDefault(operation, 0) / 100.0));
    }
    properties.put("requestdistribution", distribution);
    properties.put("maxscanlength", String.valueOf(MAX_SCAN_RECORDS));
    properties.put("scanlengthdistribution", "uniform");
    return properties;
  }
}
