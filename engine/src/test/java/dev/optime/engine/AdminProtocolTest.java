package dev.optime.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.Admin.DatabaseInfo;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Optime;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.engine.log.Disk;
import dev.optime.engine.log.Progress;
import dev.optime.engine.log.WatchedDisk;
import dev.optime.engine.store.Storage;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Section 8 of the protocol, frame by frame, and what drops leave in memory and on disk. */
@Timeout(120)
class AdminProtocolTest {
  private static final Reply OK = new Reply.Ok();
  private static final byte[] KEY = {1};
  private static final Request BEGIN = new Request.Begin(false, 0);
  private static final Request SNAPSHOT = new Request.Begin(true, 0);
  private static final Request WRITE = new Request.Write(0, KEY, KEY);
  private static final Request READ = new Request.Read(0, false, List.of(KEY));
  private static final Request FLUSH = new Request.Flush();
  private static final Request COMMIT = new Request.Commit(0);
  private static final Table<Long, Long> NUMBERS = Table.of("numbers", Codec.LONG, Codec.LONG);

  @TempDir Path folder;

  @Test
  void requestsNeedAnIdleStreamAndValidNames() throws Exception {
    try (Server server = inMemory();
        RawClient client = RawClient.open(server)) {
      Failure busy = (Failure) client.ask(1, BEGIN, WRITE, new AdminRequest.DropTable("t"));
      assertThat(busy.code()).isEqualTo(ErrorCode.INVALID_STATE);
      assertThat(busy.stillOpen()).isTrue();
      assertThat(client.ask(1, COMMIT)).isEqualTo(OK);
      for (Request bad :
          List.of(
              new AdminRequest.CreateDatabase("a\nb", ""),
              new AdminRequest.ChangeScheme("main", ""),
              new AdminRequest.CreateTable("u", "", "long"),
              new AdminRequest.DropTable(""))) {
        assertThat(code(client.ask(1, bad))).isEqualTo(ErrorCode.INVALID_ARGUMENT);
      }
      assertThat(client.ask(1, FLUSH)).isEqualTo(OK);
    }
  }

  @Test
  void aChangeParksNewTransactionsAndDoomsAStragglerThoughItsOwnSocketCloses() throws Exception {
    try (Server server = inMemory();
        RawClient client = RawClient.open(server)) {
      assertThat(client.ask(1, BEGIN, WRITE, FLUSH)).isEqualTo(OK);
      assertThat(client.ask(2, SNAPSHOT, FLUSH)).isEqualTo(OK);
      try (RawClient leaver = RawClient.open(server)) {
        leaver.send(1, new AdminRequest.ChangeScheme("main", "timestamp"));
        leaver.send(2, BEGIN, WRITE, COMMIT);
        leaver.send(3, new AdminRequest.ChangeScheme("main", "forward"));
        leaver.send(4, SNAPSHOT, FLUSH);
        assertThat(code(leaver.ask(4, new Request.Cancel()))).isEqualTo(ErrorCode.CANCELLED);
        leaver.send(0, new Request.Goodbye());
        assertThat(leaver.receive()).isNull();
      }

      assertThat(value(client.ask(3, SNAPSHOT, READ))).as("after the change").isNull();
      Failure doomed = (Failure) client.ask(1, COMMIT);
      assertThat(doomed.code()).isEqualTo(ErrorCode.CONFLICT);
      assertThat(doomed.message()).contains("changing its scheme to timestamp");
      assertThat(client.ask(1, BEGIN, WRITE, COMMIT)).isEqualTo(OK);
      assertThat(value(client.ask(2, READ))).as("the old snapshot").isNull();
      assertThat(client.ask(1, new AdminRequest.ListDatabases("")))
          .isEqualTo(new Reply.Databases(false, List.of(new DatabaseInfo("main", "timestamp"))));
    }
  }

  @Test
  void aDropWaitsForTheTablesUsersAndBeatsThoseWhoQueueBehindIt() throws Exception {
    try (Server server = inMemory();
        RawClient client = RawClient.open(server);
        RawClient dropper = RawClient.open(server);
        RawClient follower = RawClient.open(server)) {
      assertThat(client.ask(1, BEGIN, WRITE, FLUSH)).isEqualTo(OK);
      dropper.send(1, new AdminRequest.DropTable("t"));
      awaitWaiting(server, 1);
      follower.send(1, BEGIN, WRITE, COMMIT);
      awaitWaiting(server, 2);
      assertThat(client.ask(1, COMMIT)).isEqualTo(OK);
      assertThat(dropper.receive()).isEqualTo(OK);
      assertThat(code(follower.receive())).isEqualTo(ErrorCode.CONFLICT);
      assertThat(value(client.ask(1, SNAPSHOT, READ))).isNull();
    }
  }

  @Test
  void aDropThatLosesADeadlockGoesAgain() throws Exception {
    Request lockOther = new Request.Lock(1, true, null);
    try (Server server = inMemory();
        RawClient first = RawClient.open(server);
        RawClient second = RawClient.open(server);
        RawClient dropper = RawClient.open(server)) {
      assertThat(first.ask(1, BEGIN, WRITE, FLUSH)).isEqualTo(OK);
      assertThat(second.ask(1, BEGIN, lockOther, FLUSH)).isEqualTo(OK);
      dropper.send(1, new AdminRequest.DropTable("t"));
      awaitWaiting(server, 1);
      first.send(1, lockOther, COMMIT);
      awaitWaiting(server, 2);
      assertThat(second.ask(1, READ)).isInstanceOf(Reply.Values.class);
      assertThat(second.ask(1, COMMIT)).isEqualTo(OK);
      assertThat(first.receive()).isEqualTo(OK);
      assertThat(dropper.receive()).isEqualTo(OK);
    }
  }

  @Test
  void nobodyIsToldOfADropBeforeItIsDurable() throws Exception {
    WatchedDisk disk = new WatchedDisk();
    try (Server server = Server.builder().data(folder).disk(disk).port(0).start();
        RawClient client = RawClient.open(server)) {
      assertThat(client.ask(1, BEGIN, WRITE, COMMIT)).isEqualTo(OK);
      disk.hold();
      try {
        client.send(1, new AdminRequest.DropTable("t"));
        disk.awaitHeld();
        client.send(2, SNAPSHOT, READ);
        client.send(3, new AdminRequest.ListTables(""));
        assertThat(value(client.ask(4, BEGIN, READ, COMMIT))).isNull();
        assertThat(client.ask(0, new Request.Ping())).isEqualTo(OK);
        assertThat(client.lastStream()).isZero();
      } finally {
        disk.letGo();
      }
      for (int i = 0; i < 4; i++) {
        assertThat(client.receive()).isNotInstanceOf(Failure.class);
      }
    }
  }

  @Test
  void droppedDataStaysForASnapshotAndThenLeavesMemoryAndTheStore() throws Exception {
    try (Server server = onDisk();
        Client client = Optime.connect(server.url())) {
      fill(client);
      Connection snapshot = client.connection();
      snapshot.beginReadOnly();
      snapshot.flush();
      client.admin().dropTable("numbers");
      server.evictNow();
      server.evictNow(); // The store has now applied whatever the first call logged.
      assertThat(snapshot.scan(NUMBERS, Range.all())).hasSize(100);
      assertThat(snapshot.read(NUMBERS, 5L)).isEqualTo(5);
      snapshot.commit();
      snapshot.beginReadOnly();
      snapshot.flush(); // The old one's end has arrived.
      server.evictNow();
    }
    assertThat(storedRows()).isZero();
  }

  @Test
  void aServerWithoutAStoreGetsItsMemoryBack() {
    try (Server server = inMemory();
        Client client = Optime.connect(server.url())) {
      client.admin().createDatabase("shop");
      try (Client shop = Optime.connect(server.url().replace("/main", "/shop"))) {
        fill(shop);
      }
      fill(client);
      server.evictNow();
      long both = server.usedBytes();
      assertThat(both).isPositive();
      client.admin().dropTable("numbers");
      server.evictNow();
      assertThat(server.usedBytes()).isEqualTo(both / 2);
      client.admin().dropDatabase("shop");
      server.evictNow();
      assertThat(server.usedBytes()).isZero();
    }
  }

  @Test
  void aRestartFinishesADropAndGivesItsNumberToNobody() throws Exception {
    Server first = onDisk();
    // The server closes first, so the snapshot keeps the data there up to its last moment.
    try (Client client = Optime.connect(first.url());
        first) {
      fill(client);
      Connection snapshot = client.connection();
      snapshot.beginReadOnly();
      snapshot.flush();
      client.admin().dropTable("numbers");
    }
    try (Server server = onDisk();
        Client client = Optime.connect(server.url())) {
      client.connection().write(NUMBERS, -1L, -1L);
      server.evictNow();
      assertThat(client.connection().scan(NUMBERS, Range.all()))
          .containsExactly(Map.entry(-1L, -1L));
    }
    assertThat(storedRows()).isEqualTo(1);
  }

  private static Server inMemory() {
    return Server.builder().memoryOnly().set("eventLoops", "2").port(0).start();
  }

  private Server onDisk() {
    return Server.builder().data(folder).port(0).start();
  }

  private static void fill(Client client) {
    client.run(
        tx -> {
          for (long i = 0; i < 100; i++) {
            tx.write(NUMBERS, i, i);
          }
          return null;
        });
  }

  /** Counts the rows under every number that these tests' tables can have had. */
  private int storedRows() throws IOException {
    try (Storage storage = Storage.open(folder, Disk.REAL, 0, new Progress())) {
      return IntStream.range(16, 32)
          .map(
              id -> storage.store().scan(id, new byte[0], null, false, 1000, 1 << 20).rows().size())
          .sum();
    }
  }

  private static void awaitWaiting(Server server, int count) throws InterruptedException {
    while (server.waitingTransactions() != count) {
      if (Thread.interrupted()) {
        throw new InterruptedException("there were never " + count + " waiting");
      }
    }
  }

  private static ErrorCode code(Reply reply) {
    return ((Failure) reply).code();
  }

  private static byte[] value(Reply reply) {
    return ((Reply.Values) reply).values().get(0);
  }
}
