package dev.optime.tools.soak;

import dev.optime.Client;
import dev.optime.Connection;
import dev.optime.Optime;
import dev.optime.Range;
import dev.optime.engine.Server;
import dev.optime.tools.Main;
import dev.optime.tools.ServerProcess;
import dev.optime.tools.process.Child;
import dev.optime.tools.process.Closing;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/**
 * One soak: transfers and faults against a server process with a small heap. Kills come first and
 * last, so that one process lives long enough for a leak to show. One thread owns it.
 */
final class FaultRun {
  /** Lets a test plant what the checks must catch. */
  interface Sabotage {
    Sabotage NONE = new Sabotage() {};

    default void whileSnapshotIsOpen(Connection snapshot) {}

    default void beforeBackup(Client client, int port, Path data) throws IOException {}
  }

  private static final long ROUND_MILLIS = 15_000;
  private static final long FAULT_MILLIS = 1000;
  private static final long SNAPSHOT_READ_MILLIS = 500;

  /**
   * Resident memory rises until RocksDB's cache is full, which takes this long at the load's rate.
   */
  private static final Duration SHORTEST_FOR_RESIDENT = Duration.ofMinutes(15);

  private final Path folder;
  private final Path data;
  private final Duration length;
  private final long seed;
  private final Sabotage sabotage;
  private final ServerProcess.Builder builder;
  private final List<Sample> samples = new ArrayList<>();
  private final List<String> findings = new ArrayList<>();
  private final long startNanos = System.nanoTime();

  private ServerProcess server;
  private Tellers tellers;
  private Faults faults;
  private int kills;

  FaultRun(Path folder, Duration length, long seed, Sabotage sabotage) {
    this.folder = folder;
    this.data = folder.resolve("data");
    this.length = length;
    this.seed = seed;
    this.sabotage = sabotage;
    // With the whole heap resident from the start, only native memory can raise that figure.
    builder =
        ServerProcess.on(data)
            .jvmOption("-Xms" + Growth.HEAP + "m")
            .jvmOption("-Xmx" + Growth.HEAP + "m")
            .jvmOption("-XX:+AlwaysPreTouch")
            .set("cacheBytes", "4MiB")
            .set("idleTimeoutMillis", "10s");
  }

  /** Prints its figures as it goes, and returns what it found wrong. */
  List<String> run() throws Exception {
    server = builder.start();
    builder.port(server.port());
    try (Relay relay = new Relay(server.port());
        Closing relayed = new Closing(Optime.connect(relay.url()));
        Closing direct = new Closing(Optime.connect(server.url()))) {
      faults = new Faults(relay, server.port(), seed);
      tellers = new Tellers(relayed.client(), seed);
      try {
        script(direct.client());
      } finally {
        tellers.stop();
        faults.clear();
      }
    } finally {
      server.close();
    }
    return findings;
  }

  private void script(Client client) throws Exception {
    phase("kills", 15, true);
    client.run(FaultRun::fillCache);
    List<Sample> early = phase("early", 25, false);

    List<Sample> middle;
    CompletableFuture<Boolean> over = new CompletableFuture<>();
    CompletableFuture<List<String>> snapshot = holdSnapshot(client, over);
    try {
      middle = phase("snapshot", 25, false);
    } finally {
      over.complete(true);
    }
    findings.addAll(snapshot.join());

    sabotage.beforeBackup(client, server.port(), data);
    backUpAndRestore();
    List<Sample> before =
        Stream.concat(middle.stream(), phase("after", 15, false).stream()).toList();
    List<Sample> late = phase("late", 20, false);

    findings.addAll(Growth.unbounded(samples));
    findings.addAll(Growth.heapLeak(early, late));
    boolean warm = length.compareTo(SHORTEST_FOR_RESIDENT) >= 0;
    if (warm) {
      findings.addAll(Growth.residentLeak(before, late));
    }
    say(
        "live heap: median %.1f MiB early and %.1f late, peak %.1f",
        Growth.median(early, Sample::heap),
        Growth.median(late, Sample::heap),
        Growth.peak(samples, Sample::heap));
    say(
        "resident: peak %.0f MiB before the last fifth and %.0f in it%s",
        Growth.peak(before, Sample::resident),
        Growth.peak(late, Sample::resident),
        warm ? "" : " (too short a run to judge its growth)");
    say(
        "log: peak %.0f MiB, with at least %d MiB written",
        Growth.peak(samples, Sample::log), (tellers.transfers() * Tellers.MEMO_BYTES) >> 20);
    ProcessHandle.Info survivor = server.handle().info();
    say(
        "the process that was judged used %d s of CPU",
        survivor.totalCpuDuration().orElseThrow().toSeconds());

    restart();
    if (!tellers.closeBooks().equals(client.run(Tellers::balances))) {
      findings.add("balances differ from what the acknowledged transfers make them");
    }
    say("%d transfers, %d kills, other faults %s", tellers.transfers(), kills, faults);
  }

  /** Runs for a share of the time, in rounds that each end with a sample. */
  private List<Sample> phase(String name, int percent, boolean killing) throws Exception {
    long millis = length.toMillis() * percent / 100;
    long rounds = Math.max(1, millis / ROUND_MILLIS);
    long gapMillis = Math.min(FAULT_MILLIS, millis / rounds / 8);
    long beganMillis = elapsedMillis();
    long transfersBefore = tellers.transfers();
    int first = samples.size();
    for (long round = 1; round <= rounds; round++) {
      if (killing) {
        restart();
      }
      long endMillis = beganMillis + millis * round / rounds;
      do {
        faults.strike(server.handle(), gapMillis);
        Thread.sleep(gapMillis);
      } while (elapsedMillis() < endMillis - gapMillis);
      // What a fault holds while it lasts is no leak. What is still held after it is.
      faults.clear();
      awaitTransfer();
      Thread.sleep(gapMillis);
      Sample sample = Sample.of(server.handle(), data);
      samples.add(sample);
      say("%-8s %s, %d transfers", name, sample, tellers.transfers());
    }
    say(
        "%-8s %d transfers a second",
        name, (tellers.transfers() - transfersBefore) * 1000 / (elapsedMillis() - beganMillis));
    return List.copyOf(samples.subList(first, samples.size()));
  }

  /** A teller that cannot commit fails within the driver's timeout, which ends the wait. */
  private void awaitTransfer() throws InterruptedException {
    long before = tellers.transfers();
    do {
      Thread.sleep(1);
      tellers.check();
    } while (tellers.transfers() == before);
  }

  private void restart() {
    server.kill();
    kills++;
    server = builder.start();
  }

  private static long fillCache(Connection c) {
    long found = 0;
    for (var row : c.scan(Tellers.MEMOS, Range.all())) {
      found += c.read(Tellers.MEMOS, row.getKey()).length;
    }
    return found;
  }

  private CompletableFuture<List<String>> holdSnapshot(Client client, CompletableFuture<?> over) {
    Connection c = client.connection();
    c.beginReadOnly();
    List<Long> first = Tellers.balances(c);
    long beganMillis = elapsedMillis();
    return CompletableFuture.supplyAsync(
        () -> {
          try (c) {
            int reads = 0;
            int wrong = Tellers.sum(first) == Tellers.TOTAL ? 0 : 1;
            for (boolean last = false; !last; reads++) {
              last = over.isDone();
              sabotage.whileSnapshotIsOpen(c);
              wrong += Tellers.balances(c).equals(first) ? 0 : 1;
              LockSupport.parkNanos(last ? 0 : TimeUnit.MILLISECONDS.toNanos(SNAPSHOT_READ_MILLIS));
            }
            c.commit();
            say(
                "a snapshot stayed open for %d s, and %d of its %d scans were wrong",
                (elapsedMillis() - beganMillis) / 1000, wrong, reads);
            return wrong == 0 ? List.of() : List.of("snapshot was wrong " + wrong + " times");
          }
        },
        task -> new Thread(task).start());
  }

  private void backUpAndRestore() throws IOException {
    Path file = folder.resolve("backup");
    Path restored = folder.resolve("restored");
    long before = tellers.transfers();
    optime("backup", server.url(), file.toString());
    long meanwhile = tellers.transfers() - before;
    optime("restore", file.toString(), "--data", restored.toString());
    try (Server copy = Server.builder().data(restored).port(0).start();
        Client client = Optime.connect(copy.url())) {
      long total = Tellers.sum(client.run(Tellers::balances));
      say(
          "a backup of %d KiB, taken during %d transfers, restores to a total of %d",
          Files.size(file) >> 10, meanwhile, total);
      if (total != Tellers.TOTAL) {
        findings.add("backup restores to " + total + ", not " + Tellers.TOTAL);
      }
    }
  }

  private void optime(String... arguments) {
    List<String> command = new ArrayList<>(List.of(Child.java(), "-XX:TieredStopAtLevel=1"));
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), Main.class.getName()));
    command.addAll(List.of(arguments));
    Child.run("optime " + arguments[0], command, folder);
  }

  private long elapsedMillis() {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startNanos);
  }

  @SuppressWarnings("AnnotateFormatMethod")
  private void say(String format, Object... arguments) {
    long seconds = elapsedMillis() / 1000;
    System.out.printf("%2d:%02d  %s%n", seconds / 60, seconds % 60, format.formatted(arguments));
  }
}
