package dev.optime.tools.scale;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.Optime;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.tools.ServerProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/**
 * Far more data than heap, in a real process: {@code .ci/soak scale}. It checks every value and the
 * process's memory, and prints the times, which depend on the machine. It needs Linux's /proc.
 */
@EnabledIfSystemProperty(named = "optime.keys", matches = "[0-9]+")
class ScaleTest {
  private static final Table<Long, byte[]> TABLE = Table.of("values", Codec.LONG, Codec.BYTES);
  private static final long SEED = Long.getLong("optime.seed", 1);
  private static final int VALUE_BYTES = 100;
  private static final int KEYS_PER_COMMIT = 500;
  private static final int KEYS_PER_READ = 50;
  private static final int STAGES = 10;
  private static final int THREADS = 4;
  private static final int MAX_READS = 500_000;

  /** The heap, RocksDB's memtables and cache, and as much again for the JVM and the allocator. */
  private static final long MAX_RESIDENT_MEBIBYTES = 2 * (256 + 96 + 96);

  /** A prime, so that multiplying by it visits every key once, in an order that is not sorted. */
  private static final long STRIDE = 2_654_435_761L;

  @TempDir Path folder;
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final long stageKeys = Math.max(1, Long.getLong("optime.keys", 0) / STAGES);
  private final long keys = STAGES * stageKeys;
  private ServerProcess server;

  @AfterEach
  void stop() {
    threads.shutdownNow();
    server.close();
  }

  @Test
  void aSmallHeapServesManyKeys() throws Exception {
    server = start(0);
    try (Client client = Optime.connect(server.url())) {
      double loadSeconds = 0;
      for (int stage = 0; stage < STAGES; stage++) {
        long from = stage * stageKeys;
        double seconds = timed(() -> load(client, from, from + stageKeys, () -> {}));
        loadSeconds += seconds;
        report(
            "%,d keys loaded in %.1f s, the last tenth in %.1f s",
            from + stageKeys, loadSeconds, seconds);
      }
      restart("after the load");
      long reads = Math.min(keys, MAX_READS);
      report("%,d random reads in %.1f s", reads, timed(() -> read(client, reads)));
      report("a full scan in %.1f s", timed(() -> scan(client)));
      // These rewrite what is there, and the kills fall at different distances from a checkpoint.
      for (int quarters = 1; quarters <= 4; quarters++) {
        load(client, 0, Math.min(keys, quarters * 150_000L), () -> restart("in mid-load"));
      }
      report("another full scan in %.1f s", timed(() -> scan(client)));
    }
  }

  /** Runs {@code nearTheEnd} on one of the loading threads, while the others are at work. */
  private void load(Client client, long from, long to, Runnable nearTheEnd) throws Exception {
    AtomicLong next = new AtomicLong(from);
    long lateCommit = Math.max(0, (to - from) / KEYS_PER_COMMIT - 4 * THREADS);
    onEachThread(
        () -> {
          for (long at; (at = next.getAndAdd(KEYS_PER_COMMIT)) < to; ) {
            if (at == from + lateCommit * KEYS_PER_COMMIT) {
              nearTheEnd.run();
            }
            long[] batch = LongStream.range(at, Math.min(to, at + KEYS_PER_COMMIT)).toArray();
            client.run(
                tx -> {
                  for (long ordinal : batch) {
                    long key = ordinal * STRIDE % keys;
                    tx.write(TABLE, key, value(key));
                  }
                  return null;
                });
          }
          return null;
        });
  }

  private void read(Client client, long reads) throws Exception {
    AtomicLong done = new AtomicLong();
    onEachThread(
        () -> {
          try (Connection connection = client.connection()) {
            for (long at; (at = done.getAndAdd(KEYS_PER_READ)) < reads; ) {
              List<Long> asked =
                  new SplittableRandom(SEED + at).longs(KEYS_PER_READ, 0, keys).boxed().toList();
              List<byte[]> values = connection.readAll(TABLE, asked);
              for (int i = 0; i < KEYS_PER_READ; i++) {
                check(asked.get(i), values.get(i));
              }
            }
          }
          return null;
        });
  }

  private void scan(Client client) {
    long expected = 0;
    try (Connection connection = client.connection()) {
      connection.beginReadOnly();
      for (Map.Entry<Long, byte[]> row : connection.scan(TABLE, Range.all())) {
        assertThat(row.getKey()).isEqualTo(expected++);
        check(row.getKey(), row.getValue());
      }
    }
    assertThat(expected).isEqualTo(keys);
  }

  private void restart(String when) {
    checkedPeakMebibytes();
    server.kill();
    long start = System.nanoTime();
    server = start(server.port());
    try (Client client = Optime.connect(server.url());
        Connection connection = client.connection()) {
      check(0, connection.read(TABLE, 0L));
    }
    report("killed %s, and answering again in %.1f s", when, (System.nanoTime() - start) / 1e9);
  }

  private ServerProcess start(int port) {
    return ServerProcess.on(folder)
        .port(port)
        .jvmOption("-Xmx256m")
        .jvmOption("-XX:+ExitOnOutOfMemoryError")
        .start();
  }

  private void report(String format, Object... figures) {
    String line = String.format(Locale.ROOT, format, figures);
    long cpuMillis = server.handle().info().totalCpuDuration().orElseThrow().toMillis();
    System.out.printf(
        Locale.ROOT,
        "%s; the process has used %.1f s of CPU and at most %d MiB%n",
        line,
        cpuMillis / 1e3,
        checkedPeakMebibytes());
  }

  private long checkedPeakMebibytes() {
    try {
      String status = Files.readString(Path.of("/proc/" + server.handle().pid() + "/status"));
      long peak = Long.parseLong(status.replaceAll("(?s).*VmHWM:\\s*([0-9]+).*", "$1")) >> 10;
      assertThat(peak).as("peak resident MiB").isLessThan(MAX_RESIDENT_MEBIBYTES);
      return peak;
    } catch (IOException e) {
      throw new AssertionError("the server is gone", e);
    }
  }

  private void onEachThread(Callable<?> work) throws Exception {
    List<Future<?>> running = new ArrayList<>();
    for (int i = 0; i < THREADS; i++) {
      running.add(threads.submit(work));
    }
    for (Future<?> each : running) {
      each.get();
    }
  }

  private interface Work {
    void run() throws Exception;
  }

  private static double timed(Work work) throws Exception {
    long start = System.nanoTime();
    work.run();
    return (System.nanoTime() - start) / 1e9;
  }

  private static void check(long key, byte[] actual) {
    if (!Arrays.equals(actual, value(key))) {
      throw new AssertionError("key " + key + " has the wrong value, with seed " + SEED);
    }
  }

  /** Random bytes, so that compression is no help. */
  private static byte[] value(long key) {
    byte[] value = new byte[VALUE_BYTES];
    new SplittableRandom(SEED ^ key).nextBytes(value);
    return value;
  }
}
