package dev.optime.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.AsyncConnection;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Optime;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.engine.log.WatchedDisk;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Promise 3: while a commit's sync is held, its writes are visible and its keys are free, but
 * nothing that depends on it is acknowledged. Everything shares one socket and every key is in
 * memory, so a reply that came too early would arrive before that of a later read.
 */
class HeldSyncTest {
  private static final Table<String, Long> TABLE = Table.of("table", Codec.STRING, Codec.LONG);

  private final WatchedDisk disk = new WatchedDisk();
  private final Map<String, CompletableFuture<?>> waiting = new LinkedHashMap<>();
  private Server server;
  private Client client;

  @BeforeEach
  void holdACommit(@TempDir Path folder) throws InterruptedException {
    server = Server.builder().data(folder).disk(disk).port(0).start();
    client = Optime.connect(server.url());
    client.run(
        tx -> {
          for (String key : new String[] {"changed", "deleted", "other", "untouched"}) {
            tx.write(TABLE, key, 0L);
          }
          return null;
        });
    disk.hold();
    AsyncConnection writer = begin();
    writer.write(TABLE, "changed", 1L);
    writer.delete(TABLE, "deleted");
    waiting.put("the writer", writer.commit());
    disk.awaitHeld();
    awaitVisible(1);
  }

  @AfterEach
  void stop() {
    disk.letGo();
    client.close();
    server.close();
  }

  @Test
  void transactionsThatSawTheWriteWaitForIt() {
    AsyncConnection reader = begin();
    assertThat(reader.read(TABLE, "changed").join()).isEqualTo(1);
    waiting.put("a transaction that only read", reader.commit());

    AsyncConnection ofAbsence = begin();
    assertThat(ofAbsence.read(TABLE, "deleted").join()).isNull();
    waiting.put("a transaction that saw the deletion", ofAbsence.commit());

    AsyncConnection scanner = begin();
    assertThat(scanner.scan(TABLE, Range.prefix("deleted")).join()).isEmpty();
    waiting.put("a transaction that scanned past the deletion", scanner.commit());

    AsyncConnection copier = begin();
    copier.write(TABLE, "other", copier.read(TABLE, "changed").join());
    waiting.put("a transaction that wrote elsewhere", copier.commit());
    assertAllWaitUntilTheSync();
  }

  @Test
  void readOnlyTransactionsAndAutoCommitReadsWaitForIt() {
    AsyncConnection snapshot = client.asyncConnection();
    snapshot.beginReadOnly();
    CompletableFuture<Long> read = snapshot.read(TABLE, "changed");
    waiting.put("a read-only transaction", read.thenCompose(value -> snapshot.commit()));
    CompletableFuture<Long> changed = client.asyncConnection().read(TABLE, "changed");
    waiting.put("an auto-commit read", changed);
    CompletableFuture<Long> deleted = client.asyncConnection().read(TABLE, "deleted");
    waiting.put("an auto-commit read of the deleted key", deleted);
    assertAllWaitUntilTheSync();
    assertThat(read.join()).isEqualTo(1);
    assertThat(changed.join()).isEqualTo(1);
    assertThat(deleted.join()).isNull();
  }

  @Test
  void laterCommitsOnTheSameKeyTakeTheirPlaceInTheLog() {
    for (long value = 2; value <= 5; value++) {
      AsyncConnection next = begin();
      next.write(TABLE, "changed", next.readForUpdate(TABLE, "changed").join() + 1);
      waiting.put("the commit of " + value, next.commit());
      awaitVisible(value);
    }
    assertAllWaitUntilTheSync();
    assertThat(client.asyncConnection().read(TABLE, "changed").join()).isEqualTo(5);
  }

  @Test
  void commitsThatAreGivenUpWhileTheLogIsFullLeaveNothingBehind() throws IOException {
    byte[] value = new byte[6 << 20];
    disk.letGo();
    List<RawClient> sockets = new ArrayList<>();
    for (int i = 0; i < 16; i++) {
      sockets.add(RawClient.open(server));
    }
    try (RawClient filler = RawClient.open(server)) {
      disk.hold();
      for (int stream = 2; stream < 5; stream++) {
        startCommit(filler, stream, value);
      }
      long before = liveBytes();
      for (RawClient impatient : sockets) {
        try (impatient) {
          startCommit(impatient, 9, value);
        }
      }
      Eventually.eventually(() -> liveBytes() - before, grown -> grown < 8L * value.length);
    }
  }

  private static void startCommit(RawClient raw, int stream, byte[] value) throws IOException {
    Request.Begin begin = new Request.Begin(false, 0);
    raw.send(stream, begin, new Request.Write(0, new byte[] {(byte) stream}, value));
    assertThat(raw.ask(stream, new Request.Flush())).isEqualTo(new Reply.Ok());
    raw.send(stream, new Request.Commit(0));
    assertThat(raw.ask(stream + 100, begin, new Request.Flush())).isEqualTo(new Reply.Ok());
  }

  private static long liveBytes() {
    System.gc();
    return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
  }

  private void assertAllWaitUntilTheSync() {
    // Durable data is still served, in all three ways.
    assertThat(client.asyncConnection().read(TABLE, "untouched").join()).isZero();
    AsyncConnection reader = begin();
    assertThat(reader.read(TABLE, "untouched").join()).isZero();
    reader.commit().join();
    reader.beginReadOnly();
    assertThat(reader.read(TABLE, "untouched").join()).isZero();
    reader.commit().join();

    waiting.forEach((name, reply) -> assertThat(reply).as(name).isNotDone());
    disk.letGo();
    waiting.values().forEach(CompletableFuture::join);
  }

  /** A value becomes visible only after its record has a place in the log. */
  private void awaitVisible(long value) {
    for (long seen = -1; seen != value; ) {
      try (AsyncConnection connection = begin()) {
        seen = connection.read(TABLE, "changed").join();
      }
    }
  }

  private AsyncConnection begin() {
    AsyncConnection connection = client.asyncConnection();
    connection.begin();
    return connection;
  }
}
