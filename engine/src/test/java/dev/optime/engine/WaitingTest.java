package dev.optime.engine;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Optime;
import dev.optime.OptimeException;
import dev.optime.Table;
import dev.optime.engine.scheme.Schemes;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * What becomes of a wait, and of all behind it, when a client leaves, gives up or keeps sending.
 */
class WaitingTest {
  private static final Table<byte[], byte[]> TABLE = Table.of("t", Codec.BYTES, Codec.BYTES);
  private static final Reply OK = new Reply.Ok();
  private static final Request BEGIN = new Request.Begin(false, 0);
  private static final Request FLUSH = new Request.Flush();
  private static final Request COMMIT = new Request.Commit(0);
  private static final int CHUNK_BYTES = 64 << 10;

  /** The schemes that make one ordinary transaction wait for another. */
  private static final List<String> WAITING =
      List.of("locking", "two-version", "timestamp", "multiversion", "forward:policy=wait");

  private Server server;

  /** Under the other schemes, it takes a holder that has declared its key. */
  static Stream<Arguments> holders() {
    return Stream.concat(
        WAITING.stream().map(scheme -> Arguments.of(scheme, false)),
        Schemes.names().stream().map(scheme -> Arguments.of(scheme, true)));
  }

  @AfterEach
  void stop() {
    server.close();
  }

  @ParameterizedTest
  @MethodSource("holders")
  void socketThatClosesDuringAWaitFreesWhatItHeld(String scheme, boolean declared)
      throws IOException {
    server = builder(scheme).start();
    try (RawClient staying = RawClient.open(server)) {
      holdB(staying, declared);
      try (RawClient leaving = RawClient.open(server)) {
        leaving.send(
            1,
            BEGIN,
            read("a"),
            write("a", "lost"),
            readForUpdate("b"),
            write("b", "lost"),
            COMMIT);
        awaitWaiting(1);
      }
      assertOnlyTheHolderIsLeft(staying);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "locking, false",
    "two-version, false",
    "timestamp, false",
    "multiversion, false",
    "forward:policy=wait, false",
    "adaptive, true"
  })
  void waitThatOutlastsTheDriversTimeoutFreesWhatItHeld(String scheme, boolean declared)
      throws IOException {
    server = builder(scheme).start();
    try (RawClient staying = RawClient.open(server);
        Client client = Optime.connect(server.url() + "?timeoutMillis=800");
        Connection impatient = client.connection()) {
      holdB(staying, declared);
      assertThatThrownBy(
              () -> {
                impatient.begin();
                for (String key : List.of("a", "b")) {
                  impatient.readForUpdate(TABLE, bytes(key));
                  impatient.write(TABLE, bytes(key), bytes("lost"));
                }
                impatient.commit();
              })
          .isInstanceOfSatisfying(
              OptimeException.class, e -> assertThat(e.code()).isEqualTo(ErrorCode.TIMEOUT));
      // The caller has not called abort, and its socket is open.
      assertOnlyTheHolderIsLeft(staying);
    }
  }

  /** Rule 5.4 of the protocol: the commit that ends the wait is behind 6 MiB on the same socket. */
  @ParameterizedTest
  @MethodSource("dev.optime.engine.scheme.Schemes#names")
  void longQueueBehindAWaitDoesNotHideTheBlockersCommit(String scheme) throws IOException {
    server = builder(scheme).start();
    try (RawClient client = RawClient.open(server)) {
      holdB(client, true);
      client.send(2, new Request.Begin(false, true, 0), write("b", "second"), COMMIT);
      queueWrites(client, 6 << 20);
      client.send(1, COMMIT);
      assertThat(failuresUntil(client, 3)).isEmpty();
      assertThat(value(client.ask(3, BEGIN, read("b")))).isEqualTo("second");
      assertThat(value(client.ask(3, read("bulk")))).hasSize(CHUNK_BYTES);
    }
  }

  @Test
  void queueThatOutgrowsItsLimitFailsAloneAndLetsTheBlockerCommit() throws IOException {
    server = builder("locking").set("maxTransactionBytes", Integer.toString(1 << 20)).start();
    try (RawClient client = RawClient.open(server)) {
      holdB(client, false);
      client.send(2, BEGIN, write("b", "lost"), COMMIT);
      queueWrites(client, 8 << 20);
      client.send(1, COMMIT);
      assertThat(failuresUntil(client, 3)).containsExactly(ErrorCode.OVERLOADED);
      assertThat(value(client.ask(3, BEGIN, read("b")))).isEqualTo("held");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"forward", "forward:policy=wait", "locking", "two-version"})
  void readerThatDisconnectsLeavesEveryEntry(String scheme) throws IOException {
    server = builder(scheme).start();
    try (RawClient staying = RawClient.open(server)) {
      try (RawClient leaving = RawClient.open(server)) {
        leaving.ask(1, BEGIN, read("a"));
        leaving.ask(1, read("c"));
        leaving.ask(2, BEGIN, new Request.Scan(0, false, bytes("x"), null, 10));
        // Its wait shows when the server has seen the socket close.
        holdB(staying, true);
        leaving.send(3, BEGIN, read("b"));
        awaitWaiting(1);
      }
      awaitWaiting(0);
      assertThat(staying.ask(2, BEGIN, write("a", "1"), write("c", "1"), write("y", "1"), COMMIT))
          .isEqualTo(OK);
    }
  }

  /**
   * The writes travel together, and the client sends no abort that could tidy up for the server.
   */
  @ParameterizedTest
  @CsvSource({"timestamp, true", "timestamp, false", "multiversion, true", "multiversion, false"})
  void refusedWriteTakesItsNeighboursWithIt(String scheme, boolean commits) throws IOException {
    server = builder(scheme).start();
    try (RawClient client = RawClient.open(server)) {
      client.ask(1, BEGIN, FLUSH);
      client.ask(2, BEGIN, read("b"));
      assertThat(
              client.ask(
                  1, write("a", "1"), write("b", "1"), write("c", "1"), commits ? COMMIT : FLUSH))
          .isInstanceOfSatisfying(
              Reply.Failure.class, e -> assertThat(e.code()).isEqualTo(ErrorCode.CONFLICT));
      assertThat(value(client.ask(2, read("a")))).isNull();
      assertThat(value(client.ask(2, read("c")))).isNull();
    }
  }

  /**
   * Streams 2 and 3 have priority, so no lifetime breaks their locks. Stream 1 has none, but it is
   * in stream 3's way only by its place in the queue.
   */
  @Test
  void deadlockThatNoLifetimeCanBreakStillEnds() throws IOException {
    server = builder("locking:lifetime=300").start();
    Request withPriority = new Request.Begin(false, true, 3);
    try (RawClient client = RawClient.open(server)) {
      client.ask(1, BEGIN, read("a"));
      client.ask(2, withPriority, read("a"));
      client.ask(3, withPriority, write("b", "3"), FLUSH);
      client.ask(4, withPriority, readForUpdate("a"));
      client.send(3, readForUpdate("a"));
      client.send(2, write("b", "2"), COMMIT);
      client.send(1, write("a", "1"), COMMIT);
      client.send(4, COMMIT);
      client.send(3, COMMIT);
      assertThat(failuresUntil(client, 5)).containsExactly(ErrorCode.DEADLOCK);
      assertThat(value(client.ask(5, BEGIN, read("b")))).isEqualTo("2");
    }
  }

  private static Server.Builder builder(String scheme) {
    return Server.builder().memoryOnly().port(0).scheme(scheme);
  }

  private static void holdB(RawClient client, boolean declared) throws IOException {
    client.ask(1, new Request.Begin(false, declared, 0), read("b"));
    assertThat(client.ask(1, write("b", "held"), FLUSH)).isEqualTo(OK);
  }

  private void assertOnlyTheHolderIsLeft(RawClient client) throws IOException {
    awaitWaiting(0);
    assertThat(value(client.ask(2, BEGIN, read("a")))).isNull();
    assertThat(client.ask(2, write("a", "free"), COMMIT)).isEqualTo(OK);
    assertThat(client.ask(1, COMMIT)).isEqualTo(OK);
    assertThat(value(client.ask(2, BEGIN, read("b")))).isEqualTo("held");
  }

  /** Puts a transaction of so many bytes on stream 2, once that stream is waiting. */
  private void queueWrites(RawClient client, int bytes) throws IOException {
    awaitWaiting(1);
    client.send(2, BEGIN);
    Request chunk = write("bulk", "x".repeat(CHUNK_BYTES));
    for (int sent = 0; sent < bytes; sent += CHUNK_BYTES) {
      client.send(2, chunk);
    }
    client.send(2, COMMIT);
  }

  private static List<ErrorCode> failuresUntil(RawClient client, int replies) throws IOException {
    List<ErrorCode> codes = new ArrayList<>();
    for (int i = 0; i < replies; i++) {
      Reply reply = client.receive();
      assertThat(reply).as("reply %d", i).isNotNull();
      if (reply instanceof Reply.Failure failure) {
        codes.add(failure.code());
      }
    }
    return codes;
  }

  private void awaitWaiting(int count) {
    long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(30);
    while (server.waitingTransactions() != count) {
      assertThat(deadline - System.nanoTime()).as("time left until %d wait", count).isPositive();
    }
  }

  private static Request read(String key) {
    return new Request.Read(0, false, List.of(bytes(key)));
  }

  private static Request readForUpdate(String key) {
    return new Request.Read(0, true, List.of(bytes(key)));
  }

  private static Request write(String key, String value) {
    return new Request.Write(0, bytes(key), bytes(value));
  }

  private static String value(Reply reply) {
    assertThat(reply).isInstanceOf(Reply.Values.class);
    byte[] value = ((Reply.Values) reply).values().get(0);
    return value == null ? null : new String(value, UTF_8);
  }

  private static byte[] bytes(String text) {
    return text.getBytes(UTF_8);
  }
}
