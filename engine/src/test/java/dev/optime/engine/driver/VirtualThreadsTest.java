package dev.optime.engine.driver;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.Optime;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.engine.Server;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.Selector;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.api.io.TempDir;

/** Virtual threads through the blocking API, watched by the flight recorder. */
@EnabledForJreRange(min = JRE.JAVA_21)
class VirtualThreadsTest {
  private static final Table<Long, Long> ACCOUNTS = Table.of("accounts", Codec.LONG, Codec.LONG);
  private static final int THREADS = 10_000;
  private static final int TRANSFERS_EACH = 10;

  @TempDir Path folder;

  private interface Load {
    void run() throws Exception;
  }

  @Test
  void tenThousandTransferAndNoneIsPinned() throws Exception {
    try (Server server = Server.builder().data(folder.resolve("data")).port(0).start();
        Client client = Optime.connect(server.url())) {
      // A thread that waits for another to initialize a class is pinned, whatever the driver does.
      inVirtualThreads(1, unused -> startTheJdksPoller());
      inVirtualThreads(100, number -> transfer(client, number % 3, 3));

      List<String> pins =
          pinsDuring(
              () -> {
                CountDownLatch allStarted = new CountDownLatch(THREADS);
                inVirtualThreads(
                    THREADS,
                    number -> {
                      allStarted.countDown();
                      await(allStarted);
                      for (int i = 1; i <= TRANSFERS_EACH; i++) {
                        transfer(client, 10 + number, 10 + (number + 97L * i) % THREADS);
                      }
                    });
                // A lone caller reads its own replies, and so waits in another place.
                inVirtualThreads(
                    1, unused -> IntStream.range(0, 500).forEach(i -> transfer(client, 1, 2)));
              });

      assertThat(pins).isEmpty();
      try (Connection connection = client.connection()) {
        // Each of these accounts has paid as often as it was paid.
        assertThat(connection.scan(ACCOUNTS, Range.of(10L, null)))
            .hasSize(THREADS)
            .allMatch(row -> row.getValue() == 0);
      }
    }
  }

  @Test
  void theRecorderSeesAPlantedPin() throws Exception {
    assertThat(pinsDuring(() -> inVirtualThreads(1, number -> Pinning.load()))).isNotEmpty();
  }

  private static final class Pinning {
    static {
      LockSupport.parkNanos(1_000_000);
    }

    static void load() {}
  }

  /** The driver may not get that far in a few transfers, since it spins before it blocks. */
  private static void startTheJdksPoller() {
    try (Selector selector = Selector.open()) {
      selector.select(10);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void transfer(Client client, long from, long to) {
    client.run(
        tx -> {
          List<Long> balances = tx.readAll(ACCOUNTS, List.of(from, to));
          tx.write(ACCOUNTS, from, Objects.requireNonNullElse(balances.get(0), 0L) - 1);
          tx.write(ACCOUNTS, to, Objects.requireNonNullElse(balances.get(1), 0L) + 1);
          return null;
        });
  }

  private List<String> pinsDuring(Load load) throws Exception {
    Path file = folder.resolve("pins.jfr");
    try (Recording recording = new Recording()) {
      recording.enable("jdk.VirtualThreadPinned").withoutThreshold().withStackTrace();
      recording.start();
      load.run();
      recording.dump(file);
    }
    return RecordingFile.readAllEvents(file).stream().map(Object::toString).toList();
  }

  /** The tests are compiled for Java 17, which has no virtual threads. */
  private static void inVirtualThreads(int count, IntConsumer work) throws Exception {
    ExecutorService threads =
        (ExecutorService) Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
    try {
      for (Future<?> done :
          IntStream.range(0, count)
              .mapToObj(number -> threads.submit(() -> work.accept(number)))
              .toList()) {
        done.get();
      }
    } finally {
      threads.shutdownNow();
    }
  }

  private static void await(CountDownLatch latch) {
    try {
      latch.await();
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }
}
