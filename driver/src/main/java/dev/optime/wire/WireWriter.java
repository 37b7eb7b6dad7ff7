package dev.optime.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A growing buffer of the protocol's field types. One thread uses it at a time. */
public final class WireWriter {
  private static final int INITIAL_BYTES = 256;
  private static final int RETAINED_BYTES = 256 * 1024;

  private byte[] buffer = new byte[INITIAL_BYTES];
  private int size;

  /** Appends one whole frame. */
  public void frame(int stream, Message message) {
    int start = size;
    u8(0); // Most frames are short enough for a one-byte length. The others are moved below.
    u8(message.opcode());
    varint(stream);
    message.writeBody(this);
    int length = size - start - 1;
    if (length < 0x80) {
      buffer[start] = (byte) length;
      return;
    }
    int lengthBytes = (38 - Integer.numberOfLeadingZeros(length)) / 7;
    reserve(lengthBytes);
    System.arraycopy(buffer, start + 1, buffer, start + lengthBytes, length);
    size = putVarint(start, length) + length;
  }

  /** Appends one byte. */
  public void u8(int value) {
    reserve(1);
    buffer[size++] = (byte) value;
  }

  /** Appends eight big-endian bytes. */
  public void u64(long value) {
    for (int shift = 56; shift >= 0; shift -= 8) {
      u8((int) (value >>> shift));
    }
  }

  /** Appends an unsigned number, seven bits to a byte. */
  public void varint(long value) {
    reserve(10);
    size = putVarint(size, value);
  }

  /** Appends a signed number, zigzagged so that small ones are short. */
  public void signed(long value) {
    varint((value << 1) ^ (value >> 63));
  }

  /** Appends a length and that many bytes. */
  public void bytes(byte[] value) {
    varint(value.length);
    raw(value, 0, value.length);
  }

  /** Appends 0 for null, or else the length plus one and the bytes. */
  public void optionalBytes(byte @Nullable [] value) {
    if (value == null) {
      u8(0);
    } else {
      varint(value.length + 1L);
      raw(value, 0, value.length);
    }
  }

  /** Appends text as UTF-8 {@link #bytes}. */
  public void string(String value) {
    bytes(value.getBytes(UTF_8));
  }

  /** Appends a count, and then that many strings. */
  public void strings(List<String> strings) {
    varint(strings.size());
    strings.forEach(this::string);
  }

  /** Appends bytes as they are. */
  public void raw(byte[] source, int offset, int length) {
    reserve(length);
    System.arraycopy(source, offset, buffer, size, length);
    size += length;
  }

  /** Returns the backing array, whose first {@link #size} bytes count, until the next change. */
  public byte[] array() {
    return buffer;
  }

  /** Returns how many bytes have been written. */
  public int size() {
    return size;
  }

  /** Empties the buffer, and lets go of an array that one large message made it grow to. */
  public void clear() {
    size = 0;
    if (buffer.length > RETAINED_BYTES) {
      buffer = new byte[INITIAL_BYTES];
    }
  }

  /** Shrinks an empty buffer to its first size. */
  public void trim() {
    if (size == 0 && buffer.length > INITIAL_BYTES) {
      buffer = new byte[INITIAL_BYTES];
    }
  }

  private int putVarint(int offset, long value) {
    while ((value & ~0x7FL) != 0) {
      buffer[offset++] = (byte) (value | 0x80);
      value >>>= 7;
    }
    buffer[offset++] = (byte) value;
    return offset;
  }

  private void reserve(int bytes) {
    if (buffer.length - size < bytes) {
      buffer = Arrays.copyOf(buffer, Math.max(Math.addExact(size, bytes), buffer.length * 2));
    }
  }
}
