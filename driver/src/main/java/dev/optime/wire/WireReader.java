package dev.optime.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads the protocol's field types from part of an array. It never allocates more than the bytes in
 * front of it justify, and throws {@link WireException} for whatever is malformed.
 */
public final class WireReader {
  private final byte[] buffer;
  private final int end;
  private int position;

  /** Reads {@code length} bytes of {@code buffer}, starting at {@code offset}. */
  public WireReader(byte[] buffer, int offset, int length) {
    this.buffer = buffer;
    this.position = offset;
    this.end = offset + length;
  }

  /** Returns how many bytes are unread. */
  public int remaining() {
    return end - position;
  }

  /** Reads one byte. */
  public int u8() {
    if (position == end) {
      throw truncated();
    }
    return buffer[position++] & 0xFF;
  }

  /** Reads one byte in which only the bits of {@code allowed} may be set. */
  public int flags(int allowed) {
    int flags = u8();
    if ((flags & ~allowed) != 0) {
      throw new WireException("unknown flags 0x" + Integer.toHexString(flags & ~allowed));
    }
    return flags;
  }

  /** Reads eight big-endian bytes. */
  public long u64() {
    long value = 0;
    for (int i = 0; i < Long.BYTES; i++) {
      value = value << 8 | u8();
    }
    return value;
  }

  /** Reads an unsigned number of up to 64 bits. */
  public long varint() {
    long value = 0;
    for (int shift = 0; ; shift += 7) {
      int next = u8();
      if (shift == 63 && next > 1) {
        throw new WireException("a varint has more than 64 bits");
      }
      value |= (long) (next & 0x7F) << shift;
      if (next < 0x80) {
        return value;
      }
    }
  }

  /** Reads an unsigned number of up to 31 bits. */
  public int varint31() {
    long value = varint();
    if (value >>> 31 != 0) {
      throw new WireException(Long.toUnsignedString(value) + " does not fit in 31 bits");
    }
    return (int) value;
  }

  /** Reads a zigzagged number. */
  public long signed() {
    long value = varint();
    return (value >>> 1) ^ -(value & 1);
  }

  /** Reads the length of a list, each of whose items takes at least a byte. */
  public int count() {
    int count = varint31();
    if (count > remaining()) {
      throw truncated();
    }
    return count;
  }

  /** Reads a length and that many bytes. */
  public byte[] bytes() {
    return take(varint31());
  }

  /** Reverses {@link WireWriter#optionalBytes}. */
  public byte @Nullable [] optionalBytes() {
    int length = varint31();
    return length == 0 ? null : take(length - 1);
  }

  /** Reads UTF-8 text. */
  public String string() {
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes())).toString();
    } catch (CharacterCodingException e) {
      throw new WireException("a string is not valid UTF-8");
    }
  }

  /** Reverses {@link WireWriter#strings}. */
  public List<String> strings() {
    return strings(count());
  }

  List<String> strings(int count) {
    List<String> strings = new ArrayList<>();
    for (int left = count; left > 0; left--) {
      strings.add(string());
    }
    return strings;
  }

  /** Passes over the fields that a later version added to the handshake. */
  void skipRest() {
    position = end;
  }

  /** Checks that nothing is left. */
  public void finish() {
    if (position != end) {
      throw new WireException(remaining() + " bytes follow the last field of a frame");
    }
  }

  private byte[] take(int length) {
    if (length > remaining()) {
      throw truncated();
    }
    position += length;
    return Arrays.copyOfRange(buffer, position - length, position);
  }

  private static WireException truncated() {
    return new WireException("a frame ends in the middle of a field");
  }
}
