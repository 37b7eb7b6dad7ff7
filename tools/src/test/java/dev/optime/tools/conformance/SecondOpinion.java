package dev.optime.tools.conformance;

import dev.optime.ErrorCode;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;

/** Lends the kit's codec, which shares nothing with the product's, to the fuzz targets. */
public final class SecondOpinion {
  private static final int MAX_READ_KEYS = 65_536;
  private static final int MAX_WORDS = 64;
  private static final int MAX_OUTCOME = 2;

  private SecondOpinion() {}

  /**
   * Takes the next frame, and returns its shortest encoding in hex, the error that it deserves, or
   * null if it has not all arrived.
   */
  public static String next(ByteBuffer in, boolean request, long maxFrameBytes) {
    try {
      Frame frame = Codec.next(in, maxFrameBytes);
      if (frame == null) {
        return null;
      }
      return frame.message().isRequest() == request && inRange(frame)
          ? HexFormat.of().formatHex(Codec.encode(plain(frame)))
          : "PROTOCOL";
    } catch (Violation e) {
      return e.getMessage().endsWith("(rule 1.2)") ? "FRAME_TOO_LARGE" : "PROTOCOL";
    }
  }

  private static boolean inRange(Frame frame) {
    int keys = frame.list("keys").size();
    return frame.message() == Message.READ
        ? keys >= 1 && keys <= MAX_READ_KEYS
        : frame.number("outcome") <= MAX_OUTCOME && frame.list("words").size() <= MAX_WORDS;
  }

  /** The lowest floor is as good as none, and rule 9.1 says what an unknown error stands for. */
  private static Frame plain(Frame frame) {
    if (frame.number("floor") == Long.MIN_VALUE) {
      return frame.with("flags", 0L);
    }
    long code = frame.number("code");
    if (Arrays.stream(ErrorCode.values()).anyMatch(known -> known.number() == code)) {
      return frame;
    }
    return frame.with("code", (Code.isConflict(code) ? Code.CONFLICT : Code.INTERNAL).number);
  }
}
