package dev.optime.wire;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;

/** The protocol's constants, and the one value format that the server understands. */
public final class Protocol {
  /** The only protocol version so far. */
  public static final int VERSION = 1;

  /** The capability bit of a {@link Request.Hello} that has a user and a password. */
  public static final long LOGIN = 1;

  /** The port that a URL without one means. */
  public static final int DEFAULT_PORT = 7432;

  /** The database that exists from the start. */
  public static final String DEFAULT_DATABASE = "main";

  /** The stream of messages that concern the whole socket. */
  public static final int CONTROL_STREAM = 0;

  /** The longest frame that either side sends until the handshake is over. */
  public static final int MAX_HANDSHAKE_FRAME_BYTES = 4096;

  /** The longest reply, which holds a value that was stored under the highest limit. */
  public static final int MAX_REPLY_FRAME_BYTES = 257 << 20;

  /** The longest name of a database, a table or a codec, in UTF-8. */
  public static final int MAX_NAME_BYTES = 255;

  /** The most keys in one {@link Request.Read}. */
  public static final int MAX_READ_KEYS = 65_536;

  /** The most words in one {@link AdminRequest.Command}. */
  public static final int MAX_COMMAND_WORDS = 64;

  /** The codec that may read any table. */
  public static final String BYTES_CODEC = "bytes";

  /** The codec of UTF-8 text. */
  public static final String STRING_CODEC = "string";

  /** The codec of {@link #encodeLong}, which {@link Request.Add} works on. */
  public static final String LONG_CODEC = "long";

  private Protocol() {}

  /** Returns whether {@code text} may name a database, a table, a codec or a scheme. */
  public static boolean isName(String text) {
    return !text.isEmpty()
        && text.codePoints()
            .noneMatch(
                c -> Character.isISOControl(c) || Character.getType(c) == Character.SURROGATE)
        && text.getBytes(StandardCharsets.UTF_8).length <= MAX_NAME_BYTES;
  }

  /** Returns eight big-endian bytes with the sign bit flipped, so that they sort by value. */
  public static byte[] encodeLong(long value) {
    return ByteBuffer.allocate(Long.BYTES).putLong(value ^ Long.MIN_VALUE).array();
  }

  /** Reverses {@link #encodeLong}. */
  public static long decodeLong(byte[] bytes) {
    if (bytes.length != Long.BYTES) {
      throw new IllegalArgumentException("a long has 8 bytes, not " + bytes.length);
    }
    return ByteBuffer.wrap(bytes).getLong() ^ Long.MIN_VALUE;
  }
}
