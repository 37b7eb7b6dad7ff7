package dev.optime.engine;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Optime;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.engine.settings.Knob;
import dev.optime.engine.settings.Settings;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import dev.optime.wire.ScopeRequest;
import dev.optime.wire.WireWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.net.SocketException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Input past each limit gets that limit's error, while another client goes on. */
class RefusalTest {
  private static final int KIB = 1 << 10;
  private static final int MIB = 1 << 20;
  private static final Request BEGIN = new Request.Begin(false, 0);
  private static final Request SNAPSHOT = new Request.Begin(true, 0);
  private static final Request FLUSH = new Request.Flush();
  private static final Request COMMIT = new Request.Commit(0);
  private static final Reply OK = new Reply.Ok();

  @TempDir Path folder;
  private final List<RawClient> clients = new ArrayList<>();
  private Server server;
  private RawClient other;
  private RawClient greedy;

  @AfterEach
  void stop() throws IOException {
    for (RawClient client : clients) {
      client.close();
    }
    server.close();
  }

  static Stream<String> limits() {
    return Settings.knobs().stream().filter(knob -> knob.refusal() != null).map(Knob::name);
  }

  @ParameterizedTest
  @MethodSource("limits")
  void inputPastItIsRefused(String limit) throws Exception {
    Knob knob = Settings.knobs().stream().filter(k -> k.name().equals(limit)).findAny().get();

    Failure failure = (Failure) exceed(limit);

    assertThat(failure.code()).as(failure.message()).isEqualTo(knob.refusal());

    assertThat(other.ask(9, BEGIN, read(99))).isInstanceOf(Reply.Values.class);
    Request change = limit.equals("maxDataBytes") ? new Request.Delete(0, key(99)) : write(99, 1);
    assertThat(other.ask(9, limit.equals("minFreeBytes") ? read(98) : change, COMMIT))
        .isNotNull()
        .isNotInstanceOf(Failure.class);
  }

  private Reply exceed(String limit) throws Exception {
    return switch (limit) {
      case "maxFrameBytes" -> {
        start(limit, "1MiB", "maxValueBytes", "1KiB");
        greedy.sendBytes((byte) 0x81, (byte) 0x80, (byte) 0x40); // A length of 1 MiB + 1, alone.
        yield greedy.receive();
      }
      case "maxKeyBytes" -> inTransaction(limit, "8", new Request.Delete(0, new byte[9]));
      case "maxValueBytes" -> inTransaction(limit, "8", write(1, 9));
      case "maxTransactionBytes" -> inTransaction(limit, "1KiB", write(1, 600), write(2, 600));
      case "maxTransactionKeys" -> inTransaction(limit, "2", write(1, 1), write(2, 1), write(3, 1));
      case "workspaceBytes" -> inTransaction(limit, "64KiB", write(1, 65 * KIB));
      case "maxSavepoints" ->
          inTransaction(limit, "1", new ScopeRequest.Savepoint(1), new ScopeRequest.Savepoint(2));
      case "maxNesting" ->
          inTransaction(
              limit,
              "1",
              new ScopeRequest.Nest(1),
              new ScopeRequest.Select(1),
              new ScopeRequest.Nest(2),
              new ScopeRequest.Select(2));
      case "maxChildren" ->
          inTransaction(limit, "1", new ScopeRequest.Nest(1), new ScopeRequest.Nest(2));
      case "idleTimeoutMillis" -> {
        start(limit, "1s");
        greedy.ask(1, BEGIN, new Request.Lock(0, true, null), FLUSH);
        // This gets the lock only once its holder has been aborted.
        assertThat(other.ask(1, BEGIN, new Request.Lock(0, true, null), COMMIT)).isEqualTo(OK);
        yield greedy.ask(1, FLUSH);
      }
      case "maxStreams" -> start(limit, "9").ask(10, FLUSH);
      case "maxTables" -> start(limit, "2").ask(0, new Request.Bind(2, "t", "bytes", "bytes"));
      case "maxSockets" -> {
        start(limit, "2");
        RawClient third = new RawClient(server);
        clients.add(third);
        yield third.ask(0, new Request.Hello(1, 1, 0, Protocol.DEFAULT_DATABASE, 0));
      }
      case "maxDatabases" -> {
        assertThat(start(limit, "2").ask(1, new AdminRequest.CreateDatabase("a", "")))
            .isEqualTo(OK);
        yield greedy.ask(1, new AdminRequest.CreateDatabase("b", ""));
      }
      case "maxQueuedBytes" -> queueBehindAWait(limit);
      case "requestBytes" -> {
        start(limit, "100KiB");
        greedy.sendBytes(startOfAFrame(128 * KIB));
        yield greedy.receive();
      }
      case "replyBytes" -> neverRead();
      case "historyBytes" -> outstayOldVersions();
      case "maxDataBytes" -> {
        assertThat(start(limit, "1MiB").ask(1, BEGIN, write(1, MIB), COMMIT)).isEqualTo(OK);
        yield eventuallyFails(() -> greedy.ask(1, BEGIN, write(2, 1), COMMIT));
      }
      case "minFreeBytes" -> {
        start(Server.builder().data(folder), limit, "1000000GiB");
        yield eventuallyFails(() -> greedy.ask(1, BEGIN, write(1, 1), COMMIT));
      }
      default -> throw new AssertionError("a new limit needs a case here: " + limit);
    };
  }

  @Test
  void queuesCountTowardsTheLimitOfAllSockets() throws Exception {
    assertThat(((Failure) queueBehindAWait("requestBytes")).code()).isEqualTo(ErrorCode.OVERLOADED);
  }

  @Test
  void partialFramesAddUpOverSocketsAndGiveTheirRoomBack() throws Exception {
    start("requestBytes", "1MiB", "eventLoops", "1");
    greedy.sendBytes(startOfAFrame(600 * KIB));
    // Each fits alone. Which of the two is refused depends on whose bytes the server reads first.
    RawClient second = open();
    second.sendBytes(startOfAFrame(600 * KIB));
    List<RawClient> hogs = List.of(greedy, second);
    CompletableFuture<?>[] replies =
        hogs.stream().map(RefusalTest::nextReply).toArray(CompletableFuture[]::new);
    assertThat(((Failure) CompletableFuture.anyOf(replies).get(30, SECONDS)).code())
        .isEqualTo(ErrorCode.BUFFERS_FULL);
    assertThat(other.ask(1, BEGIN, write(1, KIB), COMMIT)).isEqualTo(OK);

    for (RawClient hog : hogs) {
      hog.close();
    }
    long deadline = System.nanoTime() + SECONDS.toNanos(30);
    while (!OK.equals(open().ask(1, BEGIN, write(1, 900 * KIB), COMMIT))) {
      assertThat(deadline - System.nanoTime())
          .as("time left for the room to come back")
          .isPositive();
    }
  }

  @Test
  void aDeclaredLengthOrAHighNumberAllocatesNothing() throws Exception {
    start("maxValueBytes", "256MiB", "requestBytes", "8GiB");
    List<RawClient> many = new ArrayList<>();
    while (many.size() < 100) {
      many.add(open());
    }
    long before = allocatedBytes();
    for (RawClient client : many) {
      client.send(0, new Request.Bind(65_535, "t", "bytes", "bytes"));
      assertThat(client.ask(250_000, FLUSH)).isEqualTo(OK);
      client.sendBytes((byte) 0x80, (byte) 0x80, (byte) 0x80, (byte) 0x80, (byte) 0x01, (byte) 0);
    }
    // Within a short frame: a READ of two billion keys, and a WRITE whose key is that long.
    byte[] huge = {-1, -1, -1, -1, 7};
    for (Request request : List.of(read(1), write(1, 1))) {
      WireWriter frame = new WireWriter();
      int fields = request instanceof Request.Read ? 2 : 1;
      frame.u8(2 + fields + huge.length);
      frame.u8(request.opcode());
      frame.u8(1);
      Collections.nCopies(fields, 0).forEach(frame::u8);
      RawClient liar = open();
      liar.sendBytes(Arrays.copyOf(frame.array(), frame.size()));
      liar.sendBytes(huge);
      assertThat(((Failure) liar.receive()).message()).contains("ends in the middle of a field");
    }

    assertThat((allocatedBytes() - before) / MIB)
        .as("MiB that the event loops allocated")
        .isLessThan(16);
  }

  @Test
  void aFullMemoryOnlyServerTakesWritesAgainAfterADelete() throws Exception {
    assertThat(((Failure) exceed("maxDataBytes")).code()).isEqualTo(ErrorCode.DATA_FULL);

    assertThat(other.ask(1, BEGIN, new Request.Delete(0, key(1)), COMMIT)).isEqualTo(OK);
    server.evictNow();

    assertThat(other.ask(1, BEGIN, write(2, 1), COMMIT)).isEqualTo(OK);
  }

  @Test
  void aValueStaysReadableUnderLowerLimits() {
    Table<Long, byte[]> blobs = Table.of("blobs", Codec.LONG, Codec.BYTES);
    byte[] value = new byte[2 * MIB];
    value[MIB] = 1;
    server = Server.builder().data(folder).port(0).start();
    try (Client client = Optime.connect(server.url())) {
      client.connection().write(blobs, 1L, value);
    }
    server.close();
    server =
        Server.builder()
            .data(folder)
            .port(0)
            .set("maxValueBytes", "1KiB")
            .set("maxFrameBytes", "1MiB")
            .start();
    try (Client client = Optime.connect(server.url())) {
      Connection c = client.connection();
      assertThat(c.read(blobs, 1L)).isEqualTo(value);
      assertThat(c.scan(blobs, Range.all())).map(Map.Entry::getValue).containsExactly(value);
    }
  }

  private Reply inTransaction(String limit, String value, Request... requests) throws IOException {
    start(limit, value).send(1, BEGIN);
    greedy.send(1, requests);
    Reply reply = greedy.ask(1, FLUSH);
    return reply instanceof Reply.ChildError child ? child.reason() : reply;
  }

  private Reply queueBehindAWait(String limit) throws IOException {
    start(limit, "64KiB");
    other.ask(1, BEGIN, new Request.Lock(1, true, null), FLUSH);
    greedy.send(1, BEGIN, new Request.Lock(1, true, null));
    for (int i = 0; i < 80; i++) {
      greedy.send(1, write(i, KIB));
    }
    return greedy.ask(1, FLUSH);
  }

  /** A client that does not read cannot be told, so it finds the socket closed. */
  private Reply neverRead() throws Exception {
    start("replyBytes", "512KiB").ask(1, BEGIN, write(1, MIB), COMMIT);
    greedy.send(1, SNAPSHOT);
    greedy.send(1, Collections.nCopies(100, read(1)).toArray(Request[]::new));
    return eventuallyFails(
        () -> {
          try {
            greedy.send(0, new Request.Ping());
            return OK;
          } catch (SocketException closed) {
            return new Failure(ErrorCode.CONNECTION_LOST, closed.toString());
          }
        });
  }

  private Reply outstayOldVersions() throws Exception {
    start(Server.builder().data(folder), "historyBytes", "64KiB", "cacheBytes", "1");
    greedy.ask(1, SNAPSHOT, read(1));
    assertThat(other.ask(1, BEGIN, write(1, MIB), COMMIT)).isEqualTo(OK);
    return eventuallyFails(() -> greedy.ask(1, FLUSH));
  }

  private RawClient start(String... settings) throws IOException {
    return start(Server.builder().memoryOnly(), settings);
  }

  private RawClient start(Server.Builder builder, String... settings) throws IOException {
    for (int i = 0; i < settings.length; i += 2) {
      builder.set(settings[i], settings[i + 1]);
    }
    server = builder.scheme("locking").port(0).start();
    other = open();
    greedy = open();
    return greedy;
  }

  private RawClient open() throws IOException {
    RawClient client = RawClient.open(server);
    clients.add(client);
    return client;
  }

  private long allocatedBytes() {
    var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    return (long) KIB
        * server.onEachWorker(worker -> (int) (threads.getCurrentThreadAllocatedBytes() / KIB));
  }

  private static CompletableFuture<Reply> nextReply(RawClient client) {
    return CompletableFuture.supplyAsync(
        () -> {
          try {
            return client.receive();
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        },
        task -> new Thread(task).start());
  }

  private static Reply eventuallyFails(Callable<Reply> attempt) throws Exception {
    long deadline = System.nanoTime() + SECONDS.toNanos(30);
    while (true) {
      Reply reply = attempt.call();
      if (reply instanceof Failure) {
        return reply;
      }
      assertThat(deadline - System.nanoTime()).as("time left for the refusal").isPositive();
      Thread.sleep(5);
    }
  }

  private static byte[] startOfAFrame(int bytes) {
    WireWriter frame = new WireWriter();
    frame.frame(1, write(1, 2 * bytes));
    return Arrays.copyOf(frame.array(), bytes);
  }

  private static byte[] key(int number) {
    return new byte[] {(byte) number};
  }

  private static Request read(int key) {
    return new Request.Read(0, false, List.of(key(key)));
  }

  private static Request write(int key, int valueBytes) {
    return new Request.Write(0, key(key), new byte[valueBytes]);
  }
}
