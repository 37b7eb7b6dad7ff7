package dev.optime.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Optime;
import dev.optime.OptimeException;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.engine.log.SimulatedDisk;
import dev.optime.engine.log.SimulatedDisk.Skip;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Cuts the power under a server that is busy with transfers. The log loses what it had not synced,
 * and RocksDB its memtable, since storage that has failed closes without a flush. The tellers ride
 * out each restart, so their counts must be exact.
 */
class PowerCutTest {
  private static final Table<Long, Long> ACCOUNTS = Table.of("accounts", Codec.LONG, Codec.LONG);
  private static final Table<Long, Long> COUNTS = Table.of("counts", Codec.LONG, Codec.LONG);
  private static final long SEED = Long.getLong("optime.seed", 1);
  private static final int TELLERS = 8;
  private static final int ACCOUNT_COUNT = 20;
  private static final int TRANSFERS_PER_BOOT = 500;

  @TempDir Path folder;
  private final SplittableRandom random = new SplittableRandom(SEED);
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final Semaphore transfers = new Semaphore(0);
  private final Queue<OptimeException> failures = new ConcurrentLinkedQueue<>();
  private volatile boolean finished;
  private Server server;

  @AfterEach
  void stop() {
    finished = true;
    threads.shutdownNow();
    server.close();
  }

  @Test
  void nothingAcknowledgedIsLostDoubledOrTorn() throws Exception {
    run(new SimulatedDisk(), 6);
  }

  @Test
  void catchesASkippedSync() {
    assertThatThrownBy(() -> run(new SimulatedDisk(Skip.FILE_SYNC), 1))
        .hasMessageContaining("transfers of teller");
  }

  private void run(SimulatedDisk disk, int cuts) throws Exception {
    server = Server.builder().data(folder).disk(disk).port(0).start();
    List<Future<Long>> tellers = new ArrayList<>();
    try (Client client = Optime.connect(server.url())) {
      for (int i = 0; i < TELLERS; i++) {
        long teller = i;
        SplittableRandom own = random.split();
        tellers.add(threads.submit(() -> transfer(client, teller, own)));
      }
      for (int cut = 0; cut < cuts; cut++) {
        transfers.drainPermits();
        assertThat(transfers.tryAcquire(TRANSFERS_PER_BOOT, 1, TimeUnit.MINUTES))
            .as("progress, with failures %s, seed %d", failures, SEED)
            .isTrue();
        server.evictNow(); // Moves what is durable by now into RocksDB's memtable.
        disk.cutPowerAfter(random.nextInt(200));
        assertThat(Troubles.await(server)).contains("the power is off");
        server.close();
        disk = disk.reboot(random, cut % 2 == 0 ? 0 : 0.5);
        server = Server.builder().data(folder).disk(disk).port(server.port()).start();
      }
      finished = true;
      for (Future<Long> teller : tellers) {
        teller.get();
      }
    }
    check(tellers);
  }

  /** Returns how many of its transfers were acknowledged. */
  private long transfer(Client client, long teller, SplittableRandom own) {
    long acknowledged = 0;
    try {
      while (!finished) {
        long from = own.nextInt(ACCOUNT_COUNT);
        long to = own.nextInt(ACCOUNT_COUNT);
        try {
          client.run(
              tx -> {
                tx.write(ACCOUNTS, from, number(tx, ACCOUNTS, from) - 1);
                tx.add(ACCOUNTS, to, 1);
                tx.add(COUNTS, teller, 1);
                return null;
              });
        } catch (OptimeException e) {
          if (e.code() == ErrorCode.STORAGE) {
            continue; // The server outlives its disk here. The counts show that nothing was done.
          }
          throw e;
        }
        acknowledged++;
        transfers.release();
      }
    } catch (OptimeException e) {
      failures.add(e);
    }
    return acknowledged;
  }

  private void check(List<Future<Long>> tellers) throws Exception {
    try (Client client = Optime.connect(server.url());
        Connection connection = client.connection()) {
      for (int i = 0; i < TELLERS; i++) {
        assertThat(number(connection, COUNTS, i))
            .as("transfers of teller %d, with failures %s, seed %d", i, failures, SEED)
            .isEqualTo(tellers.get(i).get());
      }
      long total = 0;
      for (Map.Entry<Long, Long> account : connection.scan(ACCOUNTS, Range.all())) {
        total += account.getValue();
      }
      assertThat(total).as("the total, seed %d", SEED).isZero();
      assertThat(failures).isEmpty();
    }
  }

  private static long number(Connection connection, Table<Long, Long> table, long key) {
    return Objects.requireNonNullElse(connection.read(table, key), 0L);
  }
}
