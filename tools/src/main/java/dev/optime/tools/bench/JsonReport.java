package dev.optime.tools.bench;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.optime.tools.process.ToolException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;

/** The report for programs, as docs/benchmarking.md describes it. */
public final class JsonReport {
  /** Goes up when a field is removed or changes its meaning. */
  private static final int FORMAT_VERSION = 1;

  private JsonReport() {}

  /** Replaces {@code file} with the findings of some workloads. */
  public static void write(Path file, String machine, List<Findings> workloads) {
    ObjectNode root = JsonNodeFactory.instance.objectNode();
    root.put("formatVersion", FORMAT_VERSION).put("machine", machine);
    ArrayNode list = root.putArray("workloads");
    workloads.forEach(findings -> workload(findings, list.addObject()));
    try {
      Files.writeString(file, root.toPrettyString() + "\n");
    } catch (IOException e) {
      throw new ToolException("cannot write " + file, e);
    }
  }

  private static void workload(Findings findings, ObjectNode node) {
    Plan plan = findings.plan;
    node.put("name", plan.workload().toString())
        .put("accounts", plan.accounts())
        .put("warmUpSeconds", plan.warmUp().toMillis() / 1e3)
        .put("turnSeconds", plan.turn().toMillis() / 1e3)
        .put("rounds", plan.rounds());
    ArrayNode targets = node.putArray("targets");
    for (Result result : findings.results) {
      ObjectNode target = targets.addObject();
      target.put("name", result.target().name()).put("version", result.version());
      if (result.target().keepsData()) {
        target.put("invariantHolds", result.discrepancy().isEmpty());
      }
      result.discrepancy().ifPresent(how -> target.put("discrepancy", how));
      result.target().caveat().ifPresent(caveat -> target.put("caveat", caveat));
      ArrayNode loads = target.putArray("loads");
      result.rows().forEach(row -> load(plan, row, loads.addObject()));
    }
    ObjectNode missing = node.putObject("missing");
    for (Target target : findings.targets) {
      target.missing().ifPresent(why -> missing.put(target.name(), why));
    }
  }

  private static void load(Plan plan, Result.Row row, ObjectNode node) {
    Tally tally = row.tally();
    node.put("style", row.style())
        .put("kind", row.kind().name().toLowerCase(Locale.ROOT).replace('_', '-'))
        .put("count", row.count())
        .put("commitsPerSecond", row.median())
        .put("commits", tally.commits())
        .put("successRate", tally.successRate());
    ArrayNode turns = node.putArray("turns");
    row.rates().forEach(turns::add);
    node.putObject("latencyMillis")
        .put("p50", tally.latencyMillis(50))
        .put("p99", tally.latencyMillis(99))
        .put("p999", tally.latencyMillis(99.9))
        .put("max", tally.latencyMillis(100));
    if (plan.isPaced()) {
      node.putObject("fixedRate")
          .put("perSecond", plan.rate())
          .put("sustained", tally.sustained())
          .put("due", tally.due())
          .put("committedInTime", tally.commitsInTime())
          .put("neverStarted", tally.neverStarted());
    }
    row.traffic()
        .ifPresent(
            traffic ->
                node.putObject("perTransaction")
                    .put("bytesSent", traffic.bytesSent())
                    .put("bytesReceived", traffic.bytesReceived())
                    .put("roundTrips", traffic.roundTrips()));
  }
}
