package dev.optime.engine.driver;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.AsyncConnection;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.engine.Server;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import io.netty.util.internal.PlatformDependent;
import java.io.IOException;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LimitsTest extends DriverFixture {
  private static final int MIB = 1 << 20;

  private Client startSmall() throws IOException {
    return start(
        Server.builder()
            .memoryOnly()
            .set("maxKeyBytes", "1024")
            .set("maxValueBytes", "4096")
            .set("maxTransactionBytes", "" + 4 * MIB));
  }

  @Test
  void whatIsTooLargeFailsOnlyItsOwnTransaction() throws Exception {
    Client client = startSmall();
    Connection bystander = client.connection();
    bystander.begin();
    increment(bystander, "a");
    Connection c = client.connection();
    String longest = "k".repeat(1024);
    c.write(BLOBS, longest, new byte[4096]);
    assertThat(keys(c.scan(BLOBS, Range.of(longest, longest + "\0")))).containsExactly(longest);
    assertFails(ErrorCode.KEY_TOO_LARGE, () -> c.write(BLOBS, longest + "k", new byte[0]));
    assertFails(ErrorCode.KEY_TOO_LARGE, () -> c.read(BLOBS, "k".repeat(16 * MIB)));
    assertFails(
        ErrorCode.KEY_TOO_LARGE, () -> keys(c.scan(BLOBS, Range.prefix("k".repeat(16 * MIB)))));
    assertFails(ErrorCode.VALUE_TOO_LARGE, () -> c.write(BLOBS, "k", new byte[4097]));
    assertFails(ErrorCode.VALUE_TOO_LARGE, () -> c.write(BLOBS, "k", new byte[16 * MIB]));
    c.begin();
    for (int i = 0; i < 1100; i++) {
      c.write(BLOBS, "k" + i, new byte[4096]);
    }
    assertFails(ErrorCode.TRANSACTION_TOO_LARGE, c::commit);
    bystander.commit();
    assertThat(balance(client, "a")).isEqualTo(1);
  }

  @Test
  void aHugeReadIsSplitByCountAndBySize() throws Exception {
    Client client = start();
    List<String> many = IntStream.range(0, 70_000).mapToObj(i -> "k" + i).toList();
    List<String> wide = IntStream.range(0, 1200).mapToObj(i -> "k".repeat(16_000) + i).toList();
    for (List<String> keys : List.of(many, wide)) {
      Connection c = client.connection();
      List<Long> expected = new ArrayList<>(Collections.nCopies(keys.size(), null));
      for (int i : new int[] {0, keys.size() / 2, keys.size() - 1}) {
        c.write(ACCOUNTS, keys.get(i), (long) i);
        expected.set(i, (long) i);
      }
      assertThat(c.readAll(ACCOUNTS, keys)).isEqualTo(expected);
      assertThat(await(client.asyncConnection().readAll(ACCOUNTS, keys))).isEqualTo(expected);
      assertFails(
          ErrorCode.CODEC_MISMATCH,
          () -> c.readAll(Table.of("accounts", Codec.STRING, Codec.STRING), keys));
      assertThat(c.read(ACCOUNTS, keys.get(0))).isZero();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aTransactionMayNearlyFillItsLimit(boolean async) throws Exception {
    Client client = start();
    byte[] value = new byte[MIB];
    new Random(1).nextBytes(value);
    List<String> keys = IntStream.range(0, 127).mapToObj(i -> "k" + i).toList();
    if (async) {
      AsyncConnection c = client.asyncConnection();
      c.begin();
      keys.forEach(key -> c.write(BLOBS, key, value));
      await(c.commit());
    } else {
      Connection c = client.connection();
      c.begin();
      keys.forEach(key -> c.write(BLOBS, key, value));
      c.commit();
    }
    assertThat(client.connection().readAll(BLOBS, keys.subList(107, 127)))
        .hasSize(20)
        .allMatch(read -> Arrays.equals(read, value));
  }

  @Test
  void runningOutOfStreamsOrTablesSparesTheSocket() throws Exception {
    start();
    proxy.rule =
        (pipe, stream, message) -> {
          if (message instanceof Reply.Welcome w) {
            pipe.forward(
                0,
                new Reply.Welcome(
                    w.version(),
                    0,
                    w.session(),
                    w.maxFrameBytes(),
                    w.maxKeyBytes(),
                    w.maxValueBytes(),
                    1,
                    1,
                    w.maxNesting()));
          }
          return !(message instanceof Reply.Welcome);
        };
    Client client = proxied();
    Connection holder = client.connection();
    holder.begin();
    increment(holder, "a");
    assertFails(ErrorCode.TOO_MANY_STREAMS, () -> balance(client, "b"));
    holder.commit();
    assertFails(ErrorCode.TOO_MANY_TABLES, () -> client.connection().read(BLOBS, "b"));
    assertThat(balance(client, "a")).isEqualTo(1);
  }

  @Test
  void aStalledServerBoundsWhatAsynchronousCallersQueue() throws Exception {
    Client others = start();
    Client client = proxied();
    CountDownLatch release = new CountDownLatch(1);
    proxy.rule = (pipe, stream, message) -> release.await(PATIENCE_SECONDS, SECONDS);
    AsyncConnection c = client.asyncConnection();
    c.begin();
    byte[] value = new byte[MIB];
    int queued = 0;
    while (!c.write(BLOBS, "k", value).isCompletedExceptionally()) {
      assertThat(++queued).as("MiB queued").isLessThan(256);
    }
    assertFutureFails(ErrorCode.OVERLOADED, c.commit());
    assertThat(others.<Long>run(tx -> increment(tx, "a"))).isEqualTo(1);
    release.countDown();
    await(c.abort());
    assertThat(await(c.read(BLOBS, "k"))).isNull();
  }

  @Test
  void aStalledServerMakesBlockingCallersWait() throws Exception {
    start();
    Connection c = proxied(1500).connection();
    proxy.rule = (pipe, stream, message) -> new CountDownLatch(1).await(PATIENCE_SECONDS, SECONDS);
    c.begin();
    byte[] value = new byte[MIB];
    assertThatThrownBy(
            () -> {
              for (int i = 0; i < 64; i++) {
                c.write(BLOBS, "k", value);
              }
            })
        .isInstanceOfSatisfying(
            OptimeException.class,
            e -> assertThat(e.code()).isIn(ErrorCode.CONNECTION_LOST, ErrorCode.TIMEOUT));
  }

  @Test
  void aClientThatStopsReadingIsHeldBackWhileOthersAreServed() throws Exception {
    Client others = start();
    others.connection().write(BLOBS, "k", new byte[MIB]);
    Runtime runtime = Runtime.getRuntime();
    try (RawSocket greedy = new RawSocket(server.port())) {
      greedy.send(0, new Request.Hello(1, 1, 0, "main", 0));
      greedy.receive();
      greedy.send(0, new Request.Bind(0, "blobs", "string", "bytes"));
      long before = usedBytes(runtime);
      for (int stream = 1; stream <= 4; stream++) {
        greedy.send(stream, new Request.Begin(true, 0));
        for (int i = 0; i < 200; i++) {
          greedy.send(stream, new Request.Read(0, false, List.of(new byte[] {'k'})));
        }
      }
      for (long i = 1; i <= 200; i++) {
        assertThat(others.<Long>run(tx -> increment(tx, "a"))).isEqualTo(i);
      }
      assertThat((usedBytes(runtime) - before) / MIB)
          .as("MiB held for 800 MiB of replies")
          .isLessThan(100);
      for (int i = 0; i < 800; i++) {
        assertThat(((Reply.Values) greedy.receive()).values().get(0)).hasSize(MIB);
      }
    }
  }

  private static long usedBytes(Runtime runtime) {
    runtime.gc();
    long direct = 0;
    for (var pool : ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class)) {
      direct += pool.getMemoryUsed();
    }
    return runtime.totalMemory()
        - runtime.freeMemory()
        + Math.max(direct, PlatformDependent.usedDirectMemory());
  }
}
