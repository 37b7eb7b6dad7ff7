package dev.optime.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.ErrorCode;
import dev.optime.wire.Reply.Failure;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class WireTest {
  private static final byte[] EMPTY = {};
  private static final byte[] ODD = {0, (byte) 0xFF, (byte) 0x80};

  private static final List<Message> MESSAGES =
      List.of(
          new Request.Hello(1, Integer.MAX_VALUE, -1, "données", 0),
          new Request.Ping(),
          new Request.Bind(300, "表", "string", "long"),
          new Request.Goodbye(),
          new Request.Begin(true, Integer.MAX_VALUE),
          new Request.Read(0, true, List.of(EMPTY, ODD, new byte[200])),
          new Request.Scan(1, true, EMPTY, null, 1),
          new Request.Scan(1, false, ODD, EMPTY, Integer.MAX_VALUE),
          new Request.Write(2, EMPTY, EMPTY),
          new Request.Delete(3, ODD),
          new Request.Add(4, ODD, Long.MIN_VALUE, Long.MIN_VALUE),
          new Request.Add(4, ODD, Long.MAX_VALUE, -1),
          new Request.Flush(),
          new Request.Commit(Long.MAX_VALUE),
          new Request.Abort(),
          new Request.Cancel(),
          new ScopeRequest.Savepoint(Long.MAX_VALUE),
          new ScopeRequest.Rollback(300),
          new ScopeRequest.Release(0),
          new ScopeRequest.Nest(Long.MAX_VALUE),
          new ScopeRequest.Select(0),
          new ScopeRequest.CommitChild(),
          new ScopeRequest.AbortChild(),
          new Reply.ChildError(300, new Failure(ErrorCode.BELOW_FLOOR, "low")),
          new Request.Resolve(-2, 7, 1),
          new Request.Hello(1, 1, Protocol.LOGIN, "main", 0, "zoë", "+%@ #"),
          new AdminRequest.Command(List.of("user", "", "é")),
          new AdminRequest.Backup(),
          new Reply.Report(
              List.of(new Reply.Section("s", List.of("a", "b"), List.of(List.of("", "é"))))),
          new Reply.Redirect("[::1]:7432"),
          new Reply.Ok(),
          new Failure(
              ErrorCode.DEADLOCK,
              true,
              "é",
              List.of(new Reply.Place("a", ODD), new Reply.Place("b", EMPTY))),
          new Reply.Welcome(1, 2, -3, 4, 5, 6, 7, 8, 9),
          new Reply.Values(Arrays.asList(null, EMPTY, ODD)),
          new Reply.Rows(true, List.of(new Reply.Row(EMPTY, ODD), new Reply.Row(ODD, EMPTY))),
          Reply.Outcome.ABORTED,
          Reply.Outcome.COMMITTED,
          Reply.Outcome.FORGOTTEN);

  @Test
  void trimmingKeepsAnUnfinishedFrameAndDiscardingDropsIt() {
    byte[] large = Frames.encode(1, new Request.Write(0, EMPTY, new byte[3000]));
    byte[] small = Frames.encode(2, new Request.Commit(7));
    FrameReader frames = Frames.reader(large);
    frames.feed(ByteBuffer.wrap(small, 0, 2));
    assertThat(frames.next()).isTrue();
    assertThat(frames.request()).isInstanceOf(Request.Write.class);
    frames.trim();
    assertThat(frames.buffered()).isEqualTo(2);
    frames.feed(ByteBuffer.wrap(small, 2, small.length - 2));
    assertThat(frames.next()).isTrue();
    assertThat(frames.request()).isEqualTo(new Request.Commit(7));

    frames.feed(ByteBuffer.wrap(large));
    frames.discard();
    assertThat(frames.buffered()).isZero();
    assertThat(frames.next()).isFalse();
  }

  @Test
  void aCommandHasFewWords() {
    List<String> words = Collections.nCopies(Protocol.MAX_COMMAND_WORDS + 1, "");
    FrameReader frames = Frames.reader(Frames.encode(1, new AdminRequest.Command(words)));
    assertThat(frames.next()).isTrue();
    assertThatThrownBy(frames::request).hasMessage("COMMAND takes up to 64 words, not 65");
  }

  @Test
  void noPasswordIsPrinted() {
    assertThat(
            new Request.Hello(1, 1, Protocol.LOGIN, "main", 0, "ann", "tulip")
                + " "
                + new AdminRequest.Command(List.of("user", "create", "ann", "tulip")))
        .doesNotContain("tulip");
  }

  private static byte[] allFrames() {
    WireWriter out = new WireWriter();
    for (int i = 0; i < MESSAGES.size(); i++) {
      out.frame(1 << (i % 31), MESSAGES.get(i));
    }
    return Arrays.copyOf(out.array(), out.size());
  }

  private static void assertDecodesInPieces(byte[] bytes, int firstPiece, int laterPieces) {
    FrameReader frames = new FrameReader();
    int decoded = 0;
    for (int at = 0, piece = firstPiece; at < bytes.length; at += piece, piece = laterPieces) {
      frames.feed(ByteBuffer.wrap(bytes, at, Math.min(piece, bytes.length - at)));
      for (; frames.next(); decoded++) {
        Message sent = MESSAGES.get(decoded);
        assertThat(Frames.describe(frames.stream(), Frames.decode(frames, sent instanceof Request)))
            .isEqualTo(Frames.describe(1 << (decoded % 31), sent));
      }
    }
    assertThat(decoded).isEqualTo(MESSAGES.size());
  }

  @Test
  void everyMessageSurvivesASplitAtEveryByte() {
    byte[] bytes = allFrames();
    for (int split = 0; split <= bytes.length; split++) {
      assertDecodesInPieces(bytes, split, bytes.length);
    }
    assertDecodesInPieces(bytes, 1, 1);
  }

  @ParameterizedTest
  @ValueSource(ints = {1 << 7, 1 << 14, 1 << 21})
  void framesSurviveWhereTheirLengthGrowsAByte(int boundary) {
    for (int size = boundary - 10; size <= boundary; size++) {
      byte[] value = new byte[size];
      new Random(size).nextBytes(value);
      FrameReader frames = Frames.reader(Frames.encode(1, new Request.Write(0, EMPTY, value)));
      frames.limit(Integer.MAX_VALUE);
      assertThat(frames.next()).isTrue();
      assertThat(Arrays.mismatch(((Request.Write) frames.request()).value(), value)).isEqualTo(-1);
      assertThat(frames.next()).isFalse();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "00, middle of a field",
    "01 16, middle of a field",
    "02 7F 01, unknown opcode 0x7f",
    "02 80 01, unknown opcode 0x80",
    "03 16 01 00, follow the last field",
    "04 10 01 80 00, unknown flags 0x80",
    "05 11 01 00 00 00, READ takes 1 to",
    "09 11 01 00 00 FF FF FF FF 07, middle of a field",
    "08 14 01 00 FF FF FF FF 07, middle of a field",
    "06 16 80 80 80 80 08, does not fit in 31 bits",
    "0C 17 01 FF FF FF FF FF FF FF FF FF 02, more than 64 bits",
    "07 03 00 00 01 FF 00 00, not valid UTF-8",
    "06 01 00 48 54 54 50, OPTM",
    "80 80 80 80 80, more than 5 bytes",
    "81 20, 4097 bytes is over the limit of 4096"
  })
  void aMalformedRequestIsRefusedWithItsCause(String hex, String cause) {
    FrameReader frames = Frames.reader(Frames.hex(hex));
    assertThatThrownBy(
            () -> {
              frames.next();
              frames.request();
            })
        .isInstanceOf(WireException.class)
        .hasMessageContaining(cause);
  }

  @ParameterizedTest
  @CsvSource({"19, CONFLICT", "63, INTERNAL"})
  void anUnknownErrorNumberFallsIntoItsClass(String number, ErrorCode expected) {
    FrameReader frames = Frames.reader(Frames.hex("06 81 01 " + number + " 00 00 00"));
    frames.next();
    assertThat(((Failure) frames.reply()).code()).isEqualTo(expected);
  }

  @Test
  void theHandshakeIgnoresFieldsOfLaterVersions() {
    FrameReader frames = Frames.reader(Frames.hex("0E 01 00 4F 50 54 4D 01 02 00 01 61 00 AA BB"));
    frames.next();
    assertThat(frames.request()).isEqualTo(new Request.Hello(1, 2, 0, "a", 0));
  }

  @Test
  void damagedFramesDecodeOrThrowWireException() {
    long seed = Long.getLong("seed", 1);
    System.out.println("WireTest seed " + seed);
    Random random = new Random(seed);
    int refused = 0;
    for (int i = 0; i < 20_000; i++) {
      Message message = MESSAGES.get(random.nextInt(MESSAGES.size()));
      byte[] bytes = Frames.encode(1, message);
      bytes[random.nextInt(bytes.length)] = (byte) random.nextInt(256);
      FrameReader frames = Frames.reader(bytes);
      try {
        while (frames.next()) {
          Frames.decode(frames, message instanceof Request);
        }
      } catch (WireException e) {
        refused++;
      }
    }
    assertThat(refused).isBetween(1, 19_999);
  }
}
