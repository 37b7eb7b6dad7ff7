package dev.optime.tools.soak;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.Optime;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.tools.ServerProcess;
import dev.optime.tools.process.Closing;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Many sockets and many open transactions, on a server process with a heap of 256 MiB. */
class CrowdTest {
  /** {@code .ci/soak crowd} asks for 10,000, which needs a higher file limit than CI may have. */
  private static final int SOCKETS = Integer.getInteger("optime.sockets", 500);

  private static final int TRANSACTIONS = 100_000;
  private static final int READERS = 10 * SOCKETS;

  /** Few enough that their replies fit in a socket's buffer while the test is still writing. */
  private static final int BATCH = 500;

  private static final Table<Long, Long> SEATS = Table.of("seats", Codec.LONG, Codec.LONG);
  private static final Request BEGIN = new Request.Begin(false, 0);
  private static final Request COMMIT = new Request.Commit(1);

  private static ServerProcess server;

  @BeforeAll
  static void start(@TempDir Path data) {
    server = ServerProcess.on(data).jvmOption("-Xmx256m").start();
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @Test
  void everySocketHasATransactionOpenAndOneHasAHundredThousand() throws IOException {
    long startNanos = System.nanoTime();
    List<Wire> wires = new ArrayList<>();
    try (Closing bystander = new Closing(Optime.connect(server.url()))) {
      while (wires.size() < SOCKETS) {
        Wire wire = Wire.open(server.port(), SEATS.name(), Protocol.LONG_CODEC);
        wires.add(wire);
        wire.add(1, take(TRANSACTIONS + wires.size()));
        wire.flush();
        wire.expect(Reply.Values.class);
      }
      Wire busiest = Wire.open(server.port(), SEATS.name(), Protocol.LONG_CODEC);
      wires.add(busiest);
      onStreams(busiest, TRANSACTIONS, CrowdTest::take, Reply.Values.class);
      System.out.printf(
          "%d sockets with a transaction each, and one with %d: opened in %d ms, live heap %.0f MiB%n",
          SOCKETS, TRANSACTIONS, millisSince(startNanos), Sample.liveHeap(server.handle()));

      Connection c = bystander.client().connection();
      c.write(SEATS, 0L, 0L);
      assertThat(count(c)).isEqualTo(1);

      onStreams(busiest, TRANSACTIONS, stream -> new Request[] {COMMIT}, Reply.Ok.class);
      for (Wire wire : wires.subList(0, SOCKETS)) {
        wire.add(1, COMMIT);
        wire.flush();
      }
      for (Wire wire : wires.subList(0, SOCKETS)) {
        wire.expect(Reply.Ok.class);
      }
      assertThat(count(c)).isEqualTo(1 + TRANSACTIONS + SOCKETS);
    } finally {
      for (Wire wire : wires) {
        wire.close();
      }
    }
  }

  @ParameterizedTest
  @MethodSource("dev.optime.engine.scheme.Schemes#names")
  void openTransactionsAllReadOneKey(String scheme) throws IOException {
    try (Client main = Optime.connect(server.url())) {
      main.admin().createDatabase(scheme, scheme);
    }
    try (Client client = Optime.connect(server.url().replace("/main", "/" + scheme));
        Wire wire = new Wire(server.port())) {
      Connection c = client.connection();
      c.write(SEATS, 0L, 1L);
      wire.greet(scheme, SEATS.name(), Protocol.LONG_CODEC);
      wire.expect(Reply.Welcome.class);

      long startNanos = System.nanoTime();
      onStreams(wire, READERS, stream -> new Request[] {BEGIN, read(0)}, Reply.Values.class);
      long readMillis = millisSince(startNanos);
      onStreams(wire, READERS, stream -> new Request[] {COMMIT}, Reply.Ok.class);
      System.out.printf(
          "%-12s %d open transactions read one key in %d ms, and commit in %d ms%n",
          scheme, READERS, readMillis, millisSince(startNanos) - readMillis);

      c.add(SEATS, 0L, 1);
      assertThat(c.read(SEATS, 0L)).as("no reader still holds the key").isEqualTo(2);
    }
  }

  private static void onStreams(
      Wire wire, int streams, IntFunction<Request[]> requests, Class<? extends Reply> reply)
      throws IOException {
    for (int done = 0; done < streams; done += BATCH) {
      int size = Math.min(BATCH, streams - done);
      for (int stream = done + 1; stream <= done + size; stream++) {
        wire.add(stream, requests.apply(stream));
      }
      wire.flush();
      for (int i = 0; i < size; i++) {
        wire.expect(reply);
      }
    }
  }

  private static Request[] take(int seat) {
    byte[] key = Protocol.encodeLong(seat);
    return new Request[] {BEGIN, read(seat), new Request.Write(0, key, key)};
  }

  private static Request read(int seat) {
    return new Request.Read(0, false, List.of(Protocol.encodeLong(seat)));
  }

  private static int count(Connection c) {
    int rows = 0;
    for (var row : c.scan(SEATS, Range.all())) {
      assertThat(row.getValue()).isEqualTo(row.getKey());
      rows++;
    }
    return rows;
  }

  private static long millisSince(long startNanos) {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startNanos);
  }
}
