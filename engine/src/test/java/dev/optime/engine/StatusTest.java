package dev.optime.engine;

import static dev.optime.engine.Eventually.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.within;

import dev.optime.AsyncConnection;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Keys;
import dev.optime.Optime;
import dev.optime.OptimeException;
import dev.optime.Table;
import dev.optime.engine.log.WatchedDisk;
import dev.optime.engine.scheme.Schemes;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Asker;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * What is planted shows in {@code status}, and {@code abort} ends the transaction that it names.
 */
class StatusTest {
  private static final Table<String, Long> ACCOUNTS =
      Table.of("accounts", Codec.STRING, Codec.LONG);
  private static final Request BEGIN = new Request.Begin(false, 0);

  private final WatchedDisk disk = new WatchedDisk();
  private Server server;

  /** Their sockets are on different lanes. */
  private Client client;

  private Client other;

  static List<String> schemes() {
    return List.copyOf(Schemes.names());
  }

  @AfterEach
  void stop() {
    disk.letGo();
    client.close();
    other.close();
    server.close();
  }

  @Test
  void outcomesAreCountedByReasonAcrossLanes() {
    start("backward");
    other.connection().write(ACCOUNTS, "bob", 5L);
    assertThatThrownBy(() -> other.connection().add(ACCOUNTS, "bob", -6, 0))
        .hasMessageContaining("below 0");
    loseConflict("alice");
    loseConflict("alice");
    loseConflict("bob");
    try (Connection connection = client.connection()) {
      connection.begin();
      connection.read(ACCOUNTS, "alice");
      connection.abort();
      connection.beginReadOnly();
      connection.read(ACCOUNTS, "alice");
      connection.commit();
    }
    eventually(() -> rows("open", "id"), List::isEmpty);

    Reply.Report report = command("status");
    assertThat(rows(report, "outcomes", "outcome", "reason", "total"))
        .containsExactly(
            "committed||5",
            "read-only||1",
            "aborted|CANCELLED|1",
            "aborted|CONFLICT|3",
            "aborted|BELOW_FLOOR|1");
    double seconds = Math.max(1, number(report, "server", "windowMillis") / 1e3);
    assertThat(Double.parseDouble(rows(report, "outcomes", "perSecond").get(0)))
        .isCloseTo(5 / seconds, within(0.051));
    assertThat(rows(report, "hottest", "by", "database", "table", "key", "count"))
        .startsWith("conflicts|main|accounts|\"alice\"|2", "conflicts|main|accounts|\"bob\"|1");
  }

  @ParameterizedTest
  @MethodSource("schemes")
  void aWaitShowsAndAbortingTheHolderEndsIt(String scheme) {
    start(scheme);
    Connection holder = client.connection();
    holder.begin(Keys.none().write(ACCOUNTS, "alice"));
    holder.write(ACCOUNTS, "alice", -1L);
    holder.flush();
    AsyncConnection waiter = other.asyncConnection();
    waiter.begin(Keys.none().write(ACCOUNTS, "alice"));
    CompletableFuture<Long> read = waiter.read(ACCOUNTS, "alice");
    eventually(() -> rows("waits", "id"), waits -> !waits.isEmpty());

    List<String> ids = rows("open", "id");
    assertThat(rows("open", "database", "kind", "state", "keys"))
        .containsExactly("main|read-write|idle|1", "main|read-write|waiting|1");
    assertThat(rows("waits", "id", "waitsFor", "database", "table", "key"))
        .containsExactly(ids.get(1) + "|" + ids.get(0) + "|main|accounts|\"alice\"");
    assertThat(rows("server", "open", "waiting")).containsExactly("2|1");

    assertThat(command("abort", ids.get(0)).sections()).isEmpty();
    assertThat(read.join()).isEqualTo(100);
    assertThatThrownBy(holder::commit)
        .hasMessageContaining("aborted by an operator")
        .hasFieldOrPropertyWithValue("code", ErrorCode.CANCELLED);
    waiter.commit().join();
    assertThat(rows("hottest", "by", "key", "count")).contains("waits|\"alice\"|1");
    assertRefused(ErrorCode.NO_SUCH_TRANSACTION, "is not open", "abort", ids.get(0));
  }

  @ParameterizedTest
  @ValueSource(strings = {"locking", "timestamp"})
  void aWaiterCanBeAbortedAndTheHolderGoesOn(String scheme) {
    start(scheme);
    Connection holder = client.connection();
    holder.begin();
    holder.write(ACCOUNTS, "alice", 1L);
    holder.flush();
    CompletableFuture<Long> read = begin(other).read(ACCOUNTS, "alice");
    String wait = eventually(() -> rows("waits", "id", "waitsFor"), all -> !all.isEmpty()).get(0);
    List<String> ids = rows("open", "id");
    assertThat(wait).isEqualTo(ids.get(1) + "|" + ids.get(0));

    command("abort", ids.get(1));
    assertThatThrownBy(read::join).hasMessageContaining("aborted by an operator");
    holder.commit();
    assertThat(other.connection().read(ACCOUNTS, "alice")).isEqualTo(1);
  }

  @Test
  void aWriterWaitsForEachReaderAndAReaderForTheWriterAheadOfIt() {
    start("locking");
    begin(client).read(ACCOUNTS, "alice").join();
    begin(other).read(ACCOUNTS, "alice").join();
    AsyncConnection writer = begin(client);
    writer.write(ACCOUNTS, "alice", 1L);
    CompletableFuture<?> write = writer.flush();
    eventually(() -> rows("waits", "id"), waits -> waits.size() == 2);
    CompletableFuture<?> read = begin(other).read(ACCOUNTS, "alice");

    List<String> waits = eventually(() -> rows("waits", "id", "waitsFor"), all -> all.size() == 3);
    List<String> ids = rows("open", "id");
    assertThat(waits)
        .containsExactlyInAnyOrder(
            ids.get(2) + "|" + ids.get(0),
            ids.get(2) + "|" + ids.get(1),
            ids.get(3) + "|" + ids.get(2));
    assertThat(List.of(write, read)).noneMatch(CompletableFuture::isDone);
  }

  @Test
  void aDeadlockIsBlamedOnTheKeyThatItsVictimWaitedFor() {
    start("locking");
    AsyncConnection older = begin(client);
    older.readForUpdate(ACCOUNTS, "alice").join();
    AsyncConnection younger = begin(other);
    younger.readForUpdate(ACCOUNTS, "bob").join();
    CompletableFuture<Long> survivor = older.readForUpdate(ACCOUNTS, "bob");
    assertThatThrownBy(younger.readForUpdate(ACCOUNTS, "alice")::join)
        .hasMessageContaining("deadlock");
    survivor.join();
    assertThat(rows("outcomes", "reason", "total")).contains("DEADLOCK|1");
    assertThat(rows("hottest", "by", "key", "count"))
        .startsWith("conflicts|\"alice\"|1", "waits|\"bob\"|1");
  }

  @Test
  void aPreparedTransactionIsListedAndBlocksButCannotBeAborted() throws IOException {
    start("locking");
    try (RawClient raw = RawClient.open(server)) {
      Request write = new Request.Write(0, "k".getBytes(UTF_8), new byte[1]);
      assertThat(raw.ask(1, Request.Begin.TWO_PHASE, write, new Request.Prepare(0, "order-17")))
          .isEqualTo(new Reply.Ok());
      raw.send(2, BEGIN, new Request.Lock(0, true, null), new Request.Flush());
      List<String> waits =
          eventually(() -> rows("waits", "waitsFor", "table", "key"), all -> !all.isEmpty());
      String id = rows("prepared", "id").get(0);
      assertThat(waits).containsExactly(id + "|t|(whole table)");
      assertThat(rows("prepared", "database", "name")).containsExactly("main|order-17");
      assertThat(rows("server", "open", "prepared")).containsExactly("1|1");
      assertRefused(ErrorCode.NO_SUCH_TRANSACTION, "is prepared", "abort", id);

      client.admin().commitPrepared("order-17");
      assertThat(rows("prepared", "id")).isEmpty();
      assertThat(rows("outcomes", "outcome", "total")).startsWith("committed|2");
    }
  }

  @Test
  void ofManyOpenTransactionsOnlyTheOldestAreListed() throws IOException {
    start("locking");
    client.admin().createDatabase("shop", "backward");
    try (Client shop = Optime.connect(server.url().replace("/main", "/shop"));
        Connection snapshot = shop.connection();
        RawClient raw = RawClient.open(server)) {
      snapshot.beginReadOnly();
      snapshot.read(ACCOUNTS, "alice");

      for (int stream = 1; stream <= 5000; stream++) {
        raw.send(stream, BEGIN, new Request.Write(0, new byte[1], new byte[1]));
      }
      eventually(() -> rows("server", "open", "waiting"), List.of("5001|4999")::equals);
      assertThat(rows("open", "database", "kind"))
          .hasSize(20)
          .startsWith("shop|read-only", "main|read-write");
      assertThat(rows("waits", "id")).hasSize(20);

      command("abort", rows("open", "id").get(0));
      assertThatThrownBy(() -> snapshot.read(ACCOUNTS, "bob")).hasMessageContaining("operator");
      assertThat(rows("outcomes", "reason", "total")).contains("CANCELLED|1");
    }
  }

  @Test
  void theBusiestKeyIsFoundAmongManyAndShownAsText() {
    start("backward");
    String hot = "\u001b[2J\"hot\"\n";
    client.connection().write(ACCOUNTS, hot, 0L);
    try (Connection connection = client.connection()) {
      for (int round = 0; round < 200; round++) {
        int first = 100 * round;
        connection.readAll(
            ACCOUNTS,
            IntStream.range(0, 100).mapToObj(i -> i % 5 == 0 ? hot : "k" + (first + i)).toList());
      }
    }
    assertThat(rows("hottest", "by", "key"))
        .hasSize(10)
        .startsWith("uses|\"\\x1b[2J\\\"hot\\\"\\x0a\"");
    assertThat(number(command("status"), "hottest", "count")).isBetween(2000L, 8000L);
  }

  @Test
  void aHeldSyncShowsInThePositionsAndThenInTheLatency(@TempDir Path folder) throws Exception {
    start(Server.builder().data(folder).disk(disk).set("workspaceBytes", "9000000"));
    Connection large = other.connection();
    large.begin();
    large.write(Table.of("blobs", Codec.LONG, Codec.BYTES), 1L, new byte[1_000_000]);
    large.flush();
    disk.hold();
    AsyncConnection writer = begin(client);
    writer.write(ACCOUNTS, "alice", 1L);
    CompletableFuture<?> commit = writer.commit();
    disk.awaitHeld();
    long heldSince = System.nanoTime();

    Reply.Report held =
        eventually(() -> command("status"), now -> number(now, "open", "ageMillis") >= 200);
    assertThat(number(held, "log", "appended")).isEqualTo(number(held, "log", "durable") + 1);
    assertThat(rows(held, "outcomes", "outcome", "total")).startsWith("committed|1");
    assertThat(rows(held, "memory", "of", "limitBytes")).contains("workspaces|9000000");
    assertThat(Long.parseLong(rows(held, "memory", "usedBytes").get(2)))
        .isBetween(1_000_000L, 1_001_000L);

    long heldMicros = (System.nanoTime() - heldSince) / 1000;
    disk.letGo();
    commit.join();
    assertThat(rows("latency", "of")).containsExactly("transaction", "commit");
    assertThat(rows("latency", "maxMicros")).allMatch(max -> Long.parseLong(max) >= heldMicros);
  }

  @Test
  void anIdFromBeforeARestartHitsNothing(@TempDir Path folder) {
    start(Server.builder().data(folder));
    begin(client).read(ACCOUNTS, "alice").join();
    String stale = rows("open", "id").get(0);
    stop();

    start(Server.builder().data(folder));
    AsyncConnection successor = begin(client);
    successor.read(ACCOUNTS, "alice").join();
    assertThat(rows("open", "id").get(0)).endsWith(stale.substring(stale.indexOf('-')));
    assertRefused(ErrorCode.NO_SUCH_TRANSACTION, "before the server's last start", "abort", stale);
    successor.commit().join();
  }

  @Test
  void badWordsAreRefused() {
    start("locking");
    for (String id : List.of("", "2", "\u001b[2J", "00000000-99999999999999999999")) {
      assertRefused(ErrorCode.NO_SUCH_TRANSACTION, "not a transaction's id", "abort", id);
    }
    assertRefused(ErrorCode.INVALID_ARGUMENT, "one transaction's id", "abort");
    assertRefused(ErrorCode.INVALID_ARGUMENT, "no arguments", "status", "all");
  }

  private void start(String scheme) {
    start(Server.builder().memoryOnly().scheme(scheme));
  }

  private void start(Server.Builder builder) {
    server = builder.port(0).set("eventLoops", "3").start();
    client = Optime.connect(server.url());
    other = Optime.connect(server.url());
    client.connection().write(ACCOUNTS, "alice", 100L);
  }

  private void loseConflict(String key) {
    try (Connection loser = client.connection()) {
      loser.begin();
      loser.write(ACCOUNTS, key, loser.read(ACCOUNTS, key) + 1);
      other.connection().add(ACCOUNTS, key, 1);
      assertThatThrownBy(loser::commit).hasFieldOrPropertyWithValue("code", ErrorCode.CONFLICT);
    }
  }

  private static AsyncConnection begin(Client on) {
    AsyncConnection connection = on.asyncConnection();
    connection.begin();
    return connection;
  }

  private void assertRefused(ErrorCode code, String why, String... words) {
    assertThat(catchThrowable(() -> command(words)))
        .isInstanceOf(OptimeException.class)
        .hasMessageContaining(why)
        .hasFieldOrPropertyWithValue("code", code);
  }

  private Reply.Report command(String... words) {
    return ((Asker) client.admin())
        .ask(new AdminRequest.Command(List.of(words)), Reply.Report.class);
  }

  private List<String> rows(String section, String... columns) {
    return rows(command("status"), section, columns);
  }

  private static long number(Reply.Report report, String section, String column) {
    return Long.parseLong(rows(report, section, column).get(0));
  }

  /** Returns some columns of each row, with bars between them. */
  private static List<String> rows(Reply.Report report, String name, String... columns) {
    Reply.Section section =
        report.sections().stream().filter(each -> each.name().equals(name)).findAny().orElseThrow();
    List<String> rows = new ArrayList<>();
    for (List<String> row : section.rows()) {
      List<String> cells = new ArrayList<>();
      for (String column : columns) {
        cells.add(row.get(section.columns().indexOf(column)));
      }
      rows.add(String.join("|", cells));
    }
    return rows;
  }
}
