package dev.optime.engine;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.ErrorCode;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Outcome;
import dev.optime.wire.Request;
import dev.optime.wire.Request.Abort;
import dev.optime.wire.Request.Begin;
import dev.optime.wire.Request.Commit;
import dev.optime.wire.Request.Flush;
import dev.optime.wire.Request.Resolve;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The rules of protocol-spec.md that the driver never puts to the test. */
class ProtocolTest {
  private static final Reply OK = new Reply.Ok();
  private static final Begin BEGIN = new Begin(false, 0);
  private static final Commit COMMIT = new Commit(0);
  private static final byte[] KEY = {'k'};
  private static final Request.Read READ = new Request.Read(0, false, List.of(KEY));

  @TempDir Path folder;
  private Server server;
  private RawClient client;

  @BeforeEach
  void start() throws IOException {
    server = Server.builder().data(folder).port(0).set("eventLoops", "2").start();
    client = RawClient.open(server);
  }

  @AfterEach
  void stop() throws IOException {
    client.close();
    server.close();
  }

  @ParameterizedTest
  @CsvSource({
    "02 7f 01, PROTOCOL, unknown opcode",
    "02 02 01, PROTOCOL, is not for stream 1",
    "02 16 00, PROTOCOL, is not for stream 0",
    "03 16 01 00, PROTOCOL, follow the last field",
    "04 10 01 80 00, PROTOCOL, unknown flags",
    "00, PROTOCOL, in the middle of a field",
    "04 14 01 09 00, PROTOCOL, handle 9 is not bound",
    "09 03 00 00 01 61 01 61 01 61, PROTOCOL, bound already",
    "0b 03 00 80 80 04 01 61 01 61 01 61, TOO_MANY_TABLES, maxTables",
    "05 16 ff ff ff 7f, TOO_MANY_STREAMS, maxStreams",
    "ff ff ff ff 07, FRAME_TOO_LARGE, over the limit"
  })
  void aViolationClosesOnlyItsOwnSocket(String hex, ErrorCode code, String words)
      throws IOException {
    try (RawClient rude = RawClient.open(server)) {
      rude.sendBytes(HexFormat.ofDelimiter(" ").parseHex(hex));
      assertThat(failure(rude.receive(), code)).contains(words);
      assertThat(rude.lastStream()).isZero();
      assertThat(rude.receive()).isNull();
    }
    assertThat(client.ask(0, new Request.Ping())).isEqualTo(OK);
  }

  @Test
  void aBadHandshakeIsRefusedWithItsCause() throws IOException {
    assertRefused(new Request.Ping(), ErrorCode.PROTOCOL);
    assertRefused(new Request.Hello(2, 3, 0, "main", 0), ErrorCode.UNSUPPORTED_VERSION);
    assertRefused(new Request.Hello(1, 1, 0, "other", 0), ErrorCode.NO_SUCH_DATABASE);
  }

  @Test
  void aClientThatPromisedHeartbeatsIsDroppedWithoutThem() throws IOException {
    try (RawClient silent = new RawClient(server)) {
      assertThat(silent.ask(0, new Request.Hello(1, 9, -1, "main", 300)))
          .isInstanceOfSatisfying(
              Reply.Welcome.class,
              welcome -> assertThat(welcome.capabilities()).isEqualTo(Protocol.LOGIN));
      assertThat(silent.receive()).isNull();
    }
  }

  @Test
  void aWriteOutsideATransactionNeverRuns() throws IOException {
    failure(client.ask(1, write("a"), BEGIN, write("b"), COMMIT), ErrorCode.INVALID_STATE);
    failure(client.ask(1, COMMIT), ErrorCode.INVALID_STATE);
    assertThat(stored()).isNull();
  }

  @Test
  void aFailedStreamRepeatsItsFirstErrorUntilItEnds() throws IOException {
    client.send(1, new Begin(true, 0), write("a"), BEGIN);
    failure(client.ask(1, READ), ErrorCode.READ_ONLY);
    failure(client.ask(1, new Flush()), ErrorCode.READ_ONLY);
    assertThat(client.ask(1, new Abort(), new Flush())).isEqualTo(OK);
  }

  @Test
  void cancelFailsAnOpenTransactionAndNothingElse() throws IOException {
    assertThat(client.ask(1, new Request.Cancel(), BEGIN, write("a"), new Flush())).isEqualTo(OK);
    failure(client.ask(1, new Request.Cancel(), COMMIT), ErrorCode.CANCELLED);
    assertThat(stored()).isNull();
  }

  @Test
  void aBadNameFailsOnlyTheTransactionsThatUseIt() throws IOException {
    client.send(0, new Request.Bind(2, "two\nlines", "bytes", "bytes"));
    failure(client.ask(1, BEGIN, new Request.Delete(2, KEY), COMMIT), ErrorCode.INVALID_ARGUMENT);
    assertThat(client.ask(1, BEGIN, write("a"), COMMIT)).isEqualTo(OK);
  }

  @Test
  void ofTwoFirstWritersWithOtherCodecsOneFails() throws IOException {
    client.send(0, new Request.Bind(2, "t", "string", "string"));
    assertThat(client.ask(1, BEGIN, new Request.Write(2, new byte[0], KEY), new Flush()))
        .isEqualTo(OK);
    assertThat(client.ask(2, BEGIN, write("a"), COMMIT)).isEqualTo(OK);
    failure(client.ask(1, COMMIT), ErrorCode.CODEC_MISMATCH);
  }

  @Test
  void aFloorIsCheckedEvenIfTheKeyIsThenOverwritten() throws IOException {
    Request overwrite = new Request.Write(1, KEY, Protocol.encodeLong(5));
    failure(
        client.ask(1, BEGIN, new Request.Add(1, KEY, -1, 0), overwrite, COMMIT),
        ErrorCode.BELOW_FLOOR);
  }

  @Test
  void aLargeReadComesInSeveralFrames() throws IOException {
    assertThat(client.ask(1, BEGIN, new Request.Write(0, KEY, new byte[200_000]), COMMIT))
        .isEqualTo(OK);
    client.send(1, BEGIN, new Request.Read(0, false, Collections.nCopies(50, KEY)));
    List<byte[]> values = new ArrayList<>();
    int frames = 0;
    for (; values.size() < 50; frames++) {
      values.addAll(((Reply.Values) client.receive()).values());
    }
    assertThat(values).hasSize(50).allSatisfy(value -> assertThat(value).hasSize(200_000));
    assertThat(frames).isGreaterThan(1);
  }

  @Test
  void aPipelineLongerThanTheBacklogRunsInOrder() throws Exception {
    int transactions = 300;
    CompletableFuture<Void> sent = new CompletableFuture<>();
    new Thread(
            () -> {
              try {
                for (int i = 1; i <= transactions; i++) {
                  client.send(1, BEGIN, write(i + " ".repeat(100_000)), COMMIT);
                }
                sent.complete(null);
              } catch (IOException e) {
                sent.completeExceptionally(e);
              }
            })
        .start();
    for (int i = 0; i < transactions; i++) {
      assertThat(client.receive()).isEqualTo(OK);
    }
    sent.get();
    assertThat(stored()).startsWith(transactions + " ");
  }

  @Test
  void resolveFencesTheOldSocketAndItsAnswersSurviveARestart() throws IOException {
    long session = client.welcome.session();
    assertThat(client.ask(1, BEGIN, write("a"), new Commit(7))).isEqualTo(OK);
    assertThat(client.ask(1, BEGIN, write("b"), new Flush())).isEqualTo(OK);
    for (int run = 0; run < 2; run++) {
      try (RawClient asker = RawClient.open(server)) {
        assertThat(asker.ask(1, new Resolve(session, 1, 8))).isEqualTo(Outcome.ABORTED);
        assertThat(asker.ask(1, new Resolve(session, 1, 7))).isEqualTo(Outcome.COMMITTED);
        assertThat(asker.ask(1, new Resolve(session, 1, 6))).isEqualTo(Outcome.FORGOTTEN);
        assertThat(asker.ask(1, new Resolve(session + 1, 1, 7))).isEqualTo(Outcome.FORGOTTEN);
        failure(asker.ask(1, new Resolve(asker.welcome.session(), 1, 1)), ErrorCode.INVALID_STATE);
      }
      assertThat(client.receive()).isNull();
      assertThat(stored()).isEqualTo("a");
      server.close();
      server = Server.builder().data(folder).port(0).start();
    }
  }

  @Test
  void goodbyeForgetsTheSession() throws IOException {
    assertThat(client.ask(1, BEGIN, write("a"), new Commit(1))).isEqualTo(OK);
    assertThat(client.ask(0, new Request.Goodbye())).isNull();
    try (RawClient asker = RawClient.open(server)) {
      assertThat(asker.ask(1, new Resolve(client.welcome.session(), 1, 1)))
          .isEqualTo(Outcome.FORGOTTEN);
    }
  }

  private void assertRefused(Request first, ErrorCode code) throws IOException {
    try (RawClient refused = new RawClient(server)) {
      failure(refused.ask(0, first), code);
      assertThat(refused.receive()).isNull();
    }
  }

  private String stored() throws IOException {
    try (RawClient reader = RawClient.open(server)) {
      byte[] value = ((Reply.Values) reader.ask(1, BEGIN, READ)).values().get(0);
      return value == null ? null : new String(value, UTF_8);
    }
  }

  private static Request write(String value) {
    return new Request.Write(0, KEY, value.getBytes(UTF_8));
  }

  private static String failure(Reply reply, ErrorCode code) {
    assertThat(reply).isInstanceOf(Reply.Failure.class);
    assertThat(((Reply.Failure) reply).code()).isEqualTo(code);
    return ((Reply.Failure) reply).message();
  }
}
