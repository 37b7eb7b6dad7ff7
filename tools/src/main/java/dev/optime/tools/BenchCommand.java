package dev.optime.tools;

import dev.optime.engine.Server;
import dev.optime.engine.scheme.Schemes;
import dev.optime.tools.bench.Bench;
import dev.optime.tools.bench.OptimeTarget;
import dev.optime.tools.bench.Peer;
import dev.optime.tools.bench.Plan;
import dev.optime.tools.bench.Target;
import dev.optime.tools.bench.Work;
import dev.optime.tools.bench.Workload;
import dev.optime.tools.process.TemporaryFolder;
import dev.optime.tools.process.ToolException;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;
import picocli.CommandLine.TypeConversionException;

/** {@code optime bench}. The main thread owns the options. */
@Command(
    name = "bench",
    description = {
      "Measures Optime beside Redis, PostgreSQL and H2.",
      "It starts and stops each server itself, on loopback. Every LIST is separated by commas."
          + " The report goes to standard output, and progress to standard error."
    },
    footer = {
      "  optime bench",
      "  optime bench --workloads transfer --targets optime,redis --threads 1,64",
      "  optime bench --workloads transfer --targets optime --in-flight 1024"
    })
final class BenchCommand implements Callable<Integer> {
  private static final String OPTIME = "optime";
  private static final int USUAL_THREADS = 64;
  private static final int USUAL_IN_FLIGHT = 1024;
  private static final int HOT_IN_FLIGHT = 64;

  private static final int MAX_THREADS = 4096;
  private static final int MAX_IN_FLIGHT = 32_768;
  private static final int MAX_ACCOUNTS = 100_000_000;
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

  @Option(
      names = "--targets",
      split = ",",
      hideParamSyntax = true,
      paramLabel = "LIST",
      description = "Any of optime, redis, postgres, h2. Default: all.")
  private List<String> targets = targetNames();

  @Option(
      names = "--jdbc",
      description = "Runs Optime and PostgreSQL through HikariCP, with the same SQL.")
  private boolean jdbc;

  @Option(
      names = "--schemes",
      split = ",",
      hideParamSyntax = true,
      paramLabel = "LIST",
      converter = SchemeName.class,
      completionCandidates = SchemeName.class,
      description =
          "Any of ${COMPLETION-CANDIDATES}, each on a server of its own. Default: the server's.")
  private List<String> schemes = List.of(Schemes.DEFAULT);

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

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      description = "Where the servers' temporary folders go. Default: ${DEFAULT-VALUE}.")
  private Path parentFolder = TemporaryFolder.systemParent();

  @Option(
      names = "--set",
      paramLabel = "NAME=VALUE",
      description = "A setting for Optime's server. May be repeated.")
  private Map<String, String> settings = new LinkedHashMap<>();

  @Option(
      names = "--jvm-option",
      paramLabel = "OPTION",
      description = "An option for the JVM of Optime's server. May be repeated.")
  private List<String> jvmOptions = List.of();

  @Override
  public Integer call() {
    checkOptions();
    List<Target> chosen = targets.stream().distinct().flatMap(this::targetsNamed).toList();
    Signals.interruptOnStop();
    PrintWriter out = spec.commandLine().getOut();
    out.println(machine());
    boolean held = true;
    for (Workload workload : workloads.stream().distinct().toList()) {
      held &= Bench.run(plan(workload), chosen, out, spec.commandLine().getErr());
    }
    if (!held) {
      throw new ToolException("a target broke a workload's invariant");
    }
    if (chosen.stream().allMatch(target -> target.missing().isPresent())) {
      throw new ToolException("nothing was measured, since every target is missing");
    }
    return ExitCode.OK;
  }

  private void checkOptions() {
    threads.forEach(count -> checkRange("--threads", count, 1, MAX_THREADS));
    inFlight.forEach(count -> checkRange("--in-flight", count, 1, MAX_IN_FLIGHT));
    peerClients.forEach(count -> checkRange("--peer-clients", count, 1, MAX_THREADS));
    checkRange("--accounts", accounts, Work.Scan.ROWS, MAX_ACCOUNTS);
    checkRange("--seconds", seconds, MIN_TURN_SECONDS, MAX_SECONDS);
    checkRange("--rounds", rounds, 1, MAX_ROUNDS);
    checkRange("--warm-up", warmUpSeconds, 0, MAX_SECONDS);
    if (Stream.of(workloads, targets, schemes, peerClients).anyMatch(List::isEmpty)) {
      throw mistake("a list needs at least one item");
    }
    if (jdbc && !inFlight.isEmpty()) {
      throw mistake("--jdbc has only blocking threads, so it takes no --in-flight");
    }
    if (!Files.isDirectory(parentFolder)) {
      throw mistake("--dir must be a folder that exists, and " + parentFolder + " is not");
    }
    try {
      settings.forEach(Server.builder()::set);
    } catch (IllegalArgumentException e) {
      throw mistake(String.valueOf(e.getMessage()));
    }
  }

  private void checkRange(String option, Number value, Number min, Number max) {
    boolean within =
        value.doubleValue() >= min.doubleValue() && value.doubleValue() <= max.doubleValue();
    if (!within) {
      throw mistake(option + " must be from " + min + " to " + max + ", not " + value);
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
        parentFolder);
  }

  private Stream<Target> targetsNamed(String name) {
    if (name.equals(OPTIME)) {
      return schemes.stream()
          .distinct()
          .map(scheme -> new OptimeTarget(scheme, folder -> launch(folder, scheme)))
          .map(target -> jdbc ? Peer.pooled(target) : target);
    }
    if (jdbc && name.equals(Peer.POSTGRES.toString())) {
      return Stream.of(Peer.pooledPostgres());
    }
    for (Peer peer : Peer.values()) {
      if (peer.toString().equals(name)) {
        return Stream.of(peer.target());
      }
    }
    throw mistake(
        "there is no target '" + name + "'; choose from " + String.join(", ", targetNames()));
  }

  private OptimeTarget.Server launch(Path folder, String scheme) {
    ServerProcess.Builder builder = ServerProcess.on(folder).scheme(scheme);
    settings.forEach(builder::set);
    jvmOptions.forEach(builder::jvmOption);
    ServerProcess server = builder.start();
    return new OptimeTarget.Server(server.url(), server.handle(), server::close);
  }

  private String machine() {
    String fileSystem;
    try {
      fileSystem = Files.getFileStore(parentFolder).type();
    } catch (IOException e) {
      fileSystem = "an unknown file system";
    }
    return String.format(
        "%d cores, %s %s, Java %s, data on %s%s",
        Runtime.getRuntime().availableProcessors(),
        System.getProperty("os.name"),
        System.getProperty("os.arch"),
        System.getProperty("java.version"),
        fileSystem,
        fileSystem.equals("tmpfs") ? ", where a sync costs nothing: choose a disk with --dir" : "");
  }

  private ParameterException mistake(String message) {
    return new ParameterException(spec.commandLine(), message);
  }

  private static List<String> targetNames() {
    return Stream.concat(Stream.of(OPTIME), Stream.of(Peer.values()).map(Peer::toString)).toList();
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
