package dev.optime.tools;

import dev.optime.engine.Server;
import dev.optime.engine.scheme.Schemes;
import dev.optime.tools.bench.FloorTarget;
import dev.optime.tools.bench.OptimeTarget;
import dev.optime.tools.bench.Peer;
import dev.optime.tools.bench.ScratchDatabase;
import dev.optime.tools.bench.Target;
import dev.optime.tools.process.Child;
import dev.optime.tools.process.TemporaryFolder;
import dev.optime.tools.process.ToolException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The options of {@code bench} that say what is measured, and where. The main thread owns them. */
final class BenchServers {
  private static final String OPTIME = "optime";
  private static final String CLUSTER = "cluster";
  private static final String SHARDED = "sharded";
  private static final String LARGE = "large";
  private static final String FLOOR = "floor";
  private static final int LARGE_SCALE = 10;
  private static final int MAX_SHARDS = 64;

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec(Spec.Target.MIXEE)
  private CommandSpec spec;

  @Option(
      names = "--targets",
      split = ",",
      hideParamSyntax = true,
      paramLabel = "LIST",
      description =
          "Any of optime, redis, postgres and h2, which are the default; large, which is optime on ten times the accounts;"
              + " floor, an echo and a bare sync; and cluster, sharded and etcd, which have three members.")
  private List<String> targets = List.of(OPTIME, "redis", "postgres", "h2");

  @Option(
      names = "--shards",
      paramLabel = "N",
      description =
          "Adds the target sharded, with N shards. Default for that target: ${DEFAULT-VALUE}.")
  private int shards = 4;

  @Option(
      names = "--url",
      paramLabel = "URL",
      description =
          "A running Optime server, to measure alone in a new database that is then dropped.")
  private @Nullable String url;

  @Option(
      names = "--raw",
      description = "Drives Optime with bare frames on one socket, without the driver.")
  private boolean raw;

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

  /** Returns the chosen targets, none of them started. */
  List<Target> targets() {
    checkOptions();
    if (url != null && !isGiven("--schemes")) {
      schemes = List.of(ScratchDatabase.schemeAt(url));
    }
    return names().stream().distinct().flatMap(this::targetsNamed).toList();
  }

  Path parentFolder() {
    return parentFolder;
  }

  String machine() {
    return machine(url == null ? parentFolder : null);
  }

  private List<String> names() {
    if (url != null) {
      return List.of(OPTIME);
    }
    return isGiven("--shards")
        ? Stream.concat(targets.stream(), Stream.of(SHARDED)).toList()
        : targets;
  }

  private void checkOptions() {
    BenchCommand.checkRange(spec, "--shards", shards, 2, MAX_SHARDS);
    if ((raw || jdbc) && (names().contains(CLUSTER) || names().contains(SHARDED))) {
      throw mistake("a cluster is measured through the driver, and not with --raw or --jdbc");
    }
    if ((raw || jdbc) && (names().contains(LARGE) || names().contains(FLOOR))) {
      throw mistake(
          "large and floor are measured through the driver, and not with --raw or --jdbc");
    }
    if (targets.isEmpty() || schemes.isEmpty()) {
      throw mistake("a list needs at least one item");
    }
    if (jdbc && isGiven("--in-flight")) {
      throw mistake("--jdbc has only blocking threads, so it takes no --in-flight");
    }
    if (raw && (jdbc || isGiven("--threads"))) {
      throw mistake("--raw uses no driver, so it takes --in-flight, and not --threads or --jdbc");
    }
    if (url != null) {
      for (String option : List.of("--dir", "--set", "--jvm-option", "--shards")) {
        if (isGiven(option)) {
          throw mistake("--url starts no server, so it takes no " + option);
        }
      }
      if (isGiven("--targets") && !targets.stream().allMatch(OPTIME::equals)) {
        throw mistake("--url measures only optime, since peers here would not be on equal terms");
      }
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

  private boolean isGiven(String option) {
    return spec.commandLine().getParseResult().hasMatchedOption(option);
  }

  private Stream<Target> targetsNamed(String name) {
    if (name.equals(FLOOR)) {
      return Stream.of(new FloorTarget());
    }
    if (name.equals(OPTIME) || name.equals(LARGE)) {
      int scale = name.equals(LARGE) ? LARGE_SCALE : 1;
      return schemes.stream()
          .distinct()
          .map(scheme -> new OptimeTarget(scheme, raw, 0, scale, folder -> launch(folder, scheme)))
          .map(target -> jdbc ? Peer.pooled(target) : target);
    }
    if (name.equals(CLUSTER) || name.equals(SHARDED)) {
      int count = name.equals(CLUSTER) ? 1 : shards;
      return schemes.stream()
          .distinct()
          .map(
              scheme ->
                  new OptimeTarget(
                      scheme, false, count, 1, folder -> launchCluster(folder, scheme, count)));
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
    if (url != null) {
      ScratchDatabase scratch = ScratchDatabase.create(url, scheme);
      // Its process is out of sight, so between turns only this one is seen to fall idle.
      return new OptimeTarget.Server(scratch.url(), ProcessHandle.current(), scratch::close);
    }
    ServerProcess.Builder builder = ServerProcess.on(folder);
    tune(builder, scheme);
    ServerProcess server = builder.start();
    return new OptimeTarget.Server(server.url(), server.handle(), server::close);
  }

  private OptimeTarget.Server launchCluster(Path folder, String scheme, int count) {
    ClusterProcesses cluster =
        new ClusterProcesses(folder, count, Child.LOOPBACK, (id, builder) -> tune(builder, scheme));
    try {
      cluster.start(cluster.members());
      cluster.awaitBalanced();
      return new OptimeTarget.Server(cluster.url(), cluster.handles(), cluster::close);
    } catch (InterruptedException e) {
      cluster.killAll();
      Thread.currentThread().interrupt();
      throw new ToolException("interrupted while starting the cluster");
    } catch (RuntimeException e) {
      cluster.killAll();
      throw e;
    }
  }

  private void tune(ServerProcess.Builder builder, String scheme) {
    builder.scheme(scheme);
    settings.forEach(builder::set);
    jvmOptions.forEach(builder::jvmOption);
  }

  /** Describes this machine, and the disk of the servers' folders if they are started here. */
  static String machine(@Nullable Path parentFolder) {
    String here =
        String.format(
            Locale.ROOT,
            "%d cores, %s %s, Java %s",
            Runtime.getRuntime().availableProcessors(),
            System.getProperty("os.name"),
            System.getProperty("os.arch"),
            System.getProperty("java.version"));
    return parentFolder == null
        ? "Clients on " + here + "; the server was already running"
        : here + ", data on " + fileSystem(parentFolder);
  }

  private static String fileSystem(Path folder) {
    try {
      String type = Files.getFileStore(folder).type();
      return type.equals("tmpfs")
          ? "tmpfs, where a sync costs nothing: choose a disk with --dir"
          : type;
    } catch (IOException e) {
      return "an unknown file system";
    }
  }

  private ParameterException mistake(String message) {
    return new ParameterException(spec.commandLine(), message);
  }

  private static List<String> targetNames() {
    return Stream.concat(
            Stream.of(OPTIME, LARGE, FLOOR, CLUSTER, SHARDED),
            Stream.of(Peer.values()).map(Peer::toString))
        .toList();
  }
}
