package dev.optime.tools.cluster;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.ErrorCode;
import dev.optime.Optime;
import dev.optime.OptimeException;
import dev.optime.Table;
import dev.optime.engine.shard.Placement;
import dev.optime.tools.ClusterProcesses;
import dev.optime.tools.ServerProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** A cluster of small processes, and the network between them. The test's thread owns it. */
final class Rig implements AutoCloseable {
  /** For clients that have to outlast every fault, on however busy a machine. */
  static final Duration PATIENCE = Duration.ofMinutes(2);

  static final Table<Long, Long> PROBES = Table.of("probes", Codec.LONG, Codec.LONG);

  /** All that a fault may make a call fail with. */
  static final Set<ErrorCode> OUTAGES =
      EnumSet.of(
          ErrorCode.CONNECTION_LOST,
          ErrorCode.NO_LEADER,
          ErrorCode.TIMEOUT,
          ErrorCode.OUTCOME_UNKNOWN);

  private static final Duration RETRY_PAUSE = Duration.ofMillis(50);

  final int shards;
  final Path folder;
  final Network network;
  final ClusterProcesses cluster;

  private final AtomicInteger starts = new AtomicInteger();

  Rig(Path folder, int shards) throws IOException {
    this.shards = shards;
    this.folder = Files.createDirectories(folder);
    network = new Network(folder);
    cluster = new ClusterProcesses(folder, shards, Network.HOST, this::tune);
  }

  void start() throws IOException, InterruptedException {
    network.connect(cluster.addresses());
    cluster.start(cluster.members());
    cluster.awaitSettled();
  }

  Client connect(List<String> members, String database, Duration timeout) {
    return Optime.connect(cluster.url(members, database) + "?timeoutMillis=" + timeout.toMillis());
  }

  /** Connects with a URL of all members, which starts at a different one for each {@code turn}. */
  Client connect(String database, int turn, Duration timeout) {
    List<String> members = new ArrayList<>(cluster.members());
    Collections.rotate(members, turn);
    return connect(members, database, timeout);
  }

  List<String> allBut(String member) {
    return cluster.members().stream().filter(id -> !id.equals(member)).toList();
  }

  /** Returns the {@code index}th key of {@link #PROBES} that is on a shard. */
  long keyOn(int shard, int index) {
    return LongStream.iterate(0, key -> key + 1)
        .filter(key -> Placement.shardOf(Codec.LONG.encode(key), shards) == shard)
        .skip(index)
        .findFirst()
        .orElseThrow();
  }

  /** Returns once each shard has committed something that began after this call did. */
  void commitEverywhere(Client client) {
    List<Long> keys = IntStream.range(0, shards).mapToObj(shard -> keyOn(shard, 0)).toList();
    client.run(
        tx -> {
          keys.forEach(key -> tx.add(PROBES, key, 1));
          return null;
        });
  }

  /** Tries until no outage gets in the way. A busy machine can cause an election at any time. */
  static <T> T throughOutages(Supplier<T> action) {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (true) {
      try {
        return action.get();
      } catch (OptimeException e) {
        if (!OUTAGES.contains(e.code()) || System.nanoTime() - deadline > 0) {
          throw e;
        }
        LockSupport.parkNanos(RETRY_PAUSE.toNanos());
      }
    }
  }

  /** Returns the driver's error behind a failure, which is thrown again unless it is an outage. */
  static OptimeException outage(Throwable failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof OptimeException e && OUTAGES.contains(e.code())) {
        return e;
      }
    }
    throw new AssertionError("No fault excuses " + failure, failure);
  }

  @Override
  public void close() throws IOException {
    try (network) {
      cluster.killAll();
    }
  }

  private void tune(String id, ServerProcess.Builder builder) {
    Path log = folder.resolve("%03d-%s.log".formatted(starts.incrementAndGet(), id));
    builder
        .set("snapshotBytes", "32KiB")
        .jvmOption(network.jvmOption(id))
        .jvmOption("-Dorg.slf4j.simpleLogger.logFile=" + log)
        .jvmOption(
            "-Dorg.slf4j.simpleLogger.defaultLogLevel="
                + System.getProperty("optime.logLevel", "info"))
        .jvmOption("-XX:TieredStopAtLevel=1")
        .jvmOption("-XX:+UseSerialGC")
        .jvmOption("-Xmx512m");
  }
}
