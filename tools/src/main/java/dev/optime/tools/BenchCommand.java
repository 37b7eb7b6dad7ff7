package dev.optime.tools;

import dev.optime.tools.bench.Bench;
import dev.optime.tools.bench.Findings;
import dev.optime.tools.bench.JsonReport;
import dev.optime.tools.bench.Plan;
import dev.optime.tools.bench.Target;
import dev.optime.tools.bench.Work;
import dev.optime.tools.bench.Workload;
import dev.optime.tools.process.ToolException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;
import picocli.CommandLine.TypeConversionException;

/** {@code optime bench}. The main thread owns the options. */
@Command(
    name = "bench",
    description = {
      "Measures Optime beside Redis, PostgreSQL, H2 and etcd.",
      "It starts and stops each server itself, on loopback, unless --url names one. Every LIST is separated by commas."
          + " The report goes to standard output, and progress to standard error."
    },
    footer = {
      "  optime bench",
      "  optime bench --workloads transfer --targets optime,redis --threads 1,64",
      "  optime bench --workloads transfer --targets optime --in-flight 1024",
      "  optime bench --workloads transfer --targets optime --raw --json raw.json",
      "  optime bench --workloads transfer --targets cluster,etcd --shards 4",
      "  optime bench --url optime://localhost --rate 5000 --seconds 10"
    })
final class BenchCommand implements Callable<Integer> {
  private static final int USUAL_THREADS = 64;
  private static final int USUAL_IN_FLIGHT = 1024;
  private static final int HOT_IN_FLIGHT = 64;

  private static final int MAX_THREADS = 4096;
  private static final int MAX_IN_FLIGHT = 32_768;
  private static final int MAX_ACCOUNTS = 100_000_000;
  private static final int MAX_RATE = 100_000_000;
  private static final int MAX_ROUNDS = 1000;
  private static final int MAX_SECONDS = 3600;
  private static final double MIN_TURN_SECONDS = 0.1;

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  private CommandSpec spec;

  @Option(
      names = "--workloads",
      converter = WorkloadName.class,
      split = ",",
      hideParamSyntax = true,
      paramLabel = "LIST",
      description = "Any of ${COMPLETION-CANDIDATES}. Default: all.")
  private List<Workload> workloads = List.of(Workload.values());

  @Mixin private BenchServers servers = new BenchServers();

  @Option(
      names = "--threads",
      split = ",",
      hideParamSyntax = true,
      paramLabel = "LIST",
      description = "Numbers of blocking threads for Optime. With 1, peers also run one client.")
  private List<Integer> threads = List.of();

  @Option(
      names = "--in-flight",
      split = ",",
      hideParamSyntax = true,
      paramLabel = "LIST",
      description =
          "Numbers of asynchronous transactions for Optime. With neither this nor --threads:"
              + " 64 threads, and 1024 in flight (64 on hot).")
  private List<Integer> inFlight = List.of();

  @Option(
      names = "--rate",
      paramLabel = "N",
      description =
          "Starts N transactions a second, and times each from when it was due."
              + " Default: as many as possible.")
  private @Nullable Integer rate;

  @Option(
      names = "--peer-clients",
      split = ",",
      hideParamSyntax = true,
      paramLabel = "LIST",
      description = "Client counts among which to find each peer's best. Default: 1,4,16,64,256.")
  private List<Integer> peerClients = List.of(1, 4, 16, 64, 256);

  @Option(
      names = "--accounts",
      paramLabel = "N",
      description = "Accounts, except on hot. Default: ${DEFAULT-VALUE}.")
  private int accounts = 100_000;

  @Option(
      names = "--seconds",
      paramLabel = "S",
      description = "The length of a turn. Default: ${DEFAULT-VALUE}.")
  private double seconds = 1.5;

  @Option(
      names = "--rounds",
      paramLabel = "N",
      description = "Turns for each load. Default: ${DEFAULT-VALUE}.")
  private int rounds = 3;

  @Option(
      names = "--warm-up",
      paramLabel = "S",
      description = "Seconds of warm-up for each load. Default: ${DEFAULT-VALUE}.")
  private double warmUpSeconds = 5;

  @Option(names = "--json", paramLabel = "FILE", description = "Also writes the report as JSON.")
  private @Nullable Path json;

  @Override
  public Integer call() {
    checkOptions();
    List<Target> chosen = servers.targets();
    Signals.interruptOnStop();
    PrintWriter out = spec.commandLine().getOut();
    out.println(servers.machine());
    List<Findings> findings = new ArrayList<>();
    for (Workload workload : workloads.stream().distinct().toList()) {
      findings.add(Bench.run(plan(workload), chosen, out, spec.commandLine().getErr()));
      if (json != null) {
        // After each workload, so that a later failure loses nothing.
        JsonReport.write(json, servers.machine(), findings);
      }
    }
    if (!findings.stream().allMatch(Findings::held)) {
      throw new ToolException("a target broke a workload's invariant");
    }
    if (chosen.stream().allMatch(target -> target.missing().isPresent())) {
      throw new ToolException("nothing was measured, since every target is missing");
    }
    return ExitCode.OK;
  }

  private void checkOptions() {
    threads.forEach(count -> checkRange(spec, "--threads", count, 1, MAX_THREADS));
    inFlight.forEach(count -> checkRange(spec, "--in-flight", count, 1, MAX_IN_FLIGHT));
    peerClients.forEach(count -> checkRange(spec, "--peer-clients", count, 1, MAX_THREADS));
    checkRange(spec, "--accounts", accounts, Work.Scan.ROWS, MAX_ACCOUNTS);
    checkRange(spec, "--seconds", seconds, MIN_TURN_SECONDS, MAX_SECONDS);
    checkRange(spec, "--rounds", rounds, 1, MAX_ROUNDS);
    checkRange(spec, "--warm-up", warmUpSeconds, 0, MAX_SECONDS);
    if (rate != null) {
      checkRange(spec, "--rate", rate, 1, MAX_RATE);
    }
    if (workloads.isEmpty() || peerClients.isEmpty()) {
      throw mistake("a list needs at least one item");
    }
    if (json != null && !canWrite(json)) {
      throw mistake("--json must be a file that can be written, and '" + json + "' is not");
    }
  }

  private static boolean canWrite(Path file) {
    if (Files.exists(file)) {
      return !Files.isDirectory(file) && Files.isWritable(file);
    }
    Path folder = file.toAbsolutePath().getParent();
    return folder != null && Files.isDirectory(folder) && Files.isWritable(folder);
  }

  static void checkRange(CommandSpec spec, String option, Number value, Number min, Number max) {
    boolean within =
        value.doubleValue() >= min.doubleValue() && value.doubleValue() <= max.doubleValue();
    if (!within) {
      throw new ParameterException(
          spec.commandLine(), option + " must be from " + min + " to " + max + ", not " + value);
    }
  }

  private Plan plan(Workload workload) {
    boolean usual = threads.isEmpty() && inFlight.isEmpty();
    int usualInFlight = workload == Workload.HOT ? HOT_IN_FLIGHT : USUAL_IN_FLIGHT;
    return new Plan(
        workload,
        accounts,
        usual ? List.of(USUAL_THREADS) : ascending(threads),
        usual ? List.of(usualInFlight) : ascending(inFlight),
        ascending(peerClients),
        Duration.ofMillis(Math.round(warmUpSeconds * 1000)),
        Duration.ofMillis(Math.round(seconds * 1000)),
        rounds,
        rate == null ? 0 : rate,
        servers.parentFolder());
  }

  private ParameterException mistake(String message) {
    return new ParameterException(spec.commandLine(), message);
  }

  private static List<Integer> ascending(List<Integer> counts) {
    return counts.stream().distinct().sorted().toList();
  }

  static final class WorkloadName implements ITypeConverter<Workload> {
    @Override
    public Workload convert(String name) {
      for (Workload workload : Workload.values()) {
        if (workload.toString().equals(name)) {
          return workload;
        }
      }
      throw new TypeConversionException(
          "there is no workload '" + name + "'; choose from " + List.of(Workload.values()));
    }
  }
}
