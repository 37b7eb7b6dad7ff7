package dev.optime.engine.driver;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.engine.Server;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class BlockingApiTest extends DriverFixture {
  @Test
  void eachCallOutsideATransactionCommitsAlone() throws Exception {
    Connection c = start().connection();
    c.write(ACCOUNTS, "a", 1L);
    c.add(ACCOUNTS, "b", 2);
    c.write(ACCOUNTS, "c", 3L);
    c.delete(ACCOUNTS, "c");
    c.flush();
    c.abort();
    assertThat(c.readForUpdate(ACCOUNTS, "a")).isEqualTo(1);
    assertThat(c.readAll(ACCOUNTS, List.of())).isEmpty();
    assertThat(direct().connection().readAll(ACCOUNTS, List.of("b", "c", "a", "b")))
        .containsExactly(2L, null, 1L, 2L);
  }

  @Test
  void aTransactionSeesItsWritesAndAbortOrCloseDiscardsThem() throws Exception {
    Client client = start();
    Connection c = client.connection();
    for (Runnable end : List.<Runnable>of(c::abort, c::close)) {
      c.begin();
      c.write(ACCOUNTS, "a", 1L);
      c.add(ACCOUNTS, "a", 2);
      assertThat(c.readForUpdate(ACCOUNTS, "a")).isEqualTo(3);
      end.run();
      assertThat(balance(client, "a")).isNull();
    }
    c.close();
    c.abort();
    assertFails(ErrorCode.INVALID_STATE, () -> c.read(ACCOUNTS, "a"));
  }

  @Test
  void aTransferTakesTwoRoundTripsAndBlindWritesTakeOne() throws Exception {
    start();
    Connection c = proxied().connection();
    c.begin();
    c.readAll(ACCOUNTS, List.of("a", "b"));
    c.write(ACCOUNTS, "a", 1L);
    c.write(ACCOUNTS, "b", 2L);
    c.commit();
    assertThat(String.join(" ", proxy.log)).isEqualTo("Begin Read Values Write Write Commit Ok");

    proxy.log.clear();
    c.begin();
    c.commit();
    c.begin();
    c.write(ACCOUNTS, "a", 9L);
    c.abort();
    c.begin();
    c.add(ACCOUNTS, "a", 1);
    c.delete(ACCOUNTS, "b");
    c.commit();
    assertThat(String.join(" ", proxy.log)).isEqualTo("Begin Add Delete Commit Ok");

    proxy.log.clear();
    assertThat(c.read(ACCOUNTS, "a")).isEqualTo(2);
    eventually(() -> proxy.log.contains("Abort"));
    assertThat(String.join(" ", proxy.log)).isEqualTo("Begin Read Values Abort");
  }

  @Test
  void abortWaitsUntilTheServerHasLetGo() throws Exception {
    start();
    Connection c = proxied().connection();
    c.begin();
    c.readForUpdate(ACCOUNTS, "a");
    c.abort();
    assertThat(proxy.log).endsWith("Abort", "Flush", "Ok");
  }

  @ParameterizedTest
  @MethodSource(SCHEMES)
  void aReadOnlyTransactionKeepsItsSnapshot(String scheme) throws Exception {
    Client client = start(scheme);
    Connection writer = client.connection();
    Connection reader = client.connection();
    writer.write(ACCOUNTS, "a", 1L);
    reader.beginReadOnly();
    assertThat(reader.read(ACCOUNTS, "a")).isEqualTo(1);
    writer.write(ACCOUNTS, "a", 2L);
    writer.write(ACCOUNTS, "b", 2L);
    assertThat(reader.scan(ACCOUNTS, Range.all())).containsExactly(Map.entry("a", 1L));
    reader.commit();

    reader.beginReadOnly();
    assertFails(ErrorCode.READ_ONLY, () -> reader.write(ACCOUNTS, "a", 3L));
    assertFails(ErrorCode.READ_ONLY, reader::commit);
  }

  @Test
  void addStopsAtItsFloorAndAtOverflow() throws Exception {
    Client client = start();
    Connection c = client.connection();
    c.add(ACCOUNTS, "a", 10);
    c.add(ACCOUNTS, "a", -10, 0);
    AtomicInteger attempts = new AtomicInteger();
    assertFails(
        ErrorCode.BELOW_FLOOR,
        () ->
            client.run(
                tx -> {
                  tx.add(ACCOUNTS, "b", 1);
                  tx.add(ACCOUNTS, "a", -1, 0);
                  return attempts.incrementAndGet();
                }));
    assertThat(attempts).hasValue(1);
    c.add(ACCOUNTS, "c", Long.MAX_VALUE);
    assertFails(ErrorCode.OVERFLOW, () -> c.add(ACCOUNTS, "c", 1));
    assertThat(c.readAll(ACCOUNTS, List.of("a", "b", "c")))
        .containsExactly(0L, null, Long.MAX_VALUE);
  }

  @Test
  void otherCodecsAreRefusedButBytesMayRead() throws Exception {
    Connection c = start().connection();
    c.write(ACCOUNTS, "a", 1L);
    Table<String, String> text = Table.of("accounts", Codec.STRING, Codec.STRING);
    Table<String, byte[]> raw = Table.of("accounts", Codec.STRING, Codec.BYTES);
    assertThat(assertFails(ErrorCode.CODEC_MISMATCH, () -> c.read(text, "a")))
        .hasMessageContainingAll("accounts", "long");
    assertFails(ErrorCode.CODEC_MISMATCH, () -> c.write(raw, "a", new byte[1]));
    assertThat(c.read(raw, "a")).isEqualTo(Codec.LONG.encode(1L));
  }

  @Test
  void anArrayMayChangeOnceItHasBeenWritten() throws Exception {
    Connection c = start().connection();
    byte[] value = {1};
    c.begin();
    c.write(BLOBS, "a", value);
    value[0] = 2;
    c.commit();
    assertThat(c.read(BLOBS, "a")).containsExactly(1);
  }

  @Test
  void afterAnyFailureEveryCallThrowsUntilAbort() throws Exception {
    Client client = start(Server.builder().memoryOnly().set("maxKeyBytes", "100"));
    Connection c = client.connection();
    c.write(BLOBS, "blob", new byte[1]);
    Table<String, Long> undecodable =
        Table.of("blobs", Codec.STRING, Codec.of("bytes", Codec.LONG::encode, Codec.LONG::decode));
    List<Map.Entry<ErrorCode, ThrowingCallable>> failures =
        List.of(
            Map.entry(ErrorCode.KEY_TOO_LARGE, () -> c.delete(ACCOUNTS, "k".repeat(101))),
            Map.entry(ErrorCode.INVALID_ARGUMENT, () -> c.write(ACCOUNTS, "\uD83D", 1L)),
            Map.entry(ErrorCode.INVALID_ARGUMENT, () -> c.write(ACCOUNTS, "b", null)),
            Map.entry(ErrorCode.INVALID_STATE, c::begin),
            Map.entry(ErrorCode.CODEC_MISMATCH, () -> c.read(undecodable, "blob")),
            Map.entry(
                ErrorCode.CODEC_MISMATCH,
                () -> c.read(Table.of("blobs", Codec.LONG, Codec.LONG), 1L)),
            Map.entry(
                ErrorCode.BELOW_FLOOR,
                () -> {
                  c.add(ACCOUNTS, "b", -1, 0);
                  c.commit();
                }));
    for (var failure : failures) {
      c.begin();
      c.write(ACCOUNTS, "a", 1L);
      c.flush();
      ErrorCode code = failure.getKey();
      assertFails(code, failure.getValue());
      assertFails(code, () -> c.write(ACCOUNTS, "a", 2L));
      assertFails(code, c::commit);
      assertFails(code, () -> c.add(ACCOUNTS, "a", 2));
      assertFails(code, () -> c.read(ACCOUNTS, "a"));
      assertFails(code, () -> c.readAll(ACCOUNTS, List.of()));
      assertFails(code, () -> c.scan(ACCOUNTS, Range.all()));
      assertFails(code, c::flush);
      assertFails(code, c::begin);
      c.abort();
      assertThat(c.read(ACCOUNTS, "a")).isNull();
    }
    assertFails(ErrorCode.INVALID_STATE, c::commit);
  }

  @Test
  void anErrorThatLeavesTheTransactionOpenFailsOneCall() throws Exception {
    start();
    Connection c = proxied().connection();
    proxy.once(
        Reply.Values.class,
        (pipe, stream, values) -> {
          pipe.forward(stream, new Failure(ErrorCode.STORAGE, true, "just this once", List.of()));
          return false;
        });
    c.begin();
    c.write(ACCOUNTS, "a", 1L);
    assertFails(ErrorCode.STORAGE, () -> c.read(ACCOUNTS, "b"));
    c.commit();
    assertThat(c.read(ACCOUNTS, "a")).isEqualTo(1);
  }

  @Test
  void anIdleTransactionIsToldWhyItEnded() throws Exception {
    Connection c = start(Server.builder().memoryOnly().set("idleTimeoutMillis", "20")).connection();
    c.begin();
    assertFails(
        ErrorCode.IDLE_TIMEOUT,
        () -> {
          for (long idleMillis = 40; idleMillis < 10_000; idleMillis *= 2) {
            c.read(ACCOUNTS, "a");
            Thread.sleep(idleMillis);
          }
        });
  }
}
