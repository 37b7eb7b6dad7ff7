package dev.optime.wire;

import dev.optime.ErrorCode;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * Collects the bytes of one socket and cuts them into frames. It grows with the bytes that arrive,
 * never with a length that is merely declared. One thread uses it at a time.
 */
public final class FrameReader {
  private static final int MAX_LENGTH_BYTES = 5;
  private static final int RETAINED_BYTES = 256 * 1024;
  private static final byte[] NOTHING = {};

  private byte[] buffer = NOTHING;
  private int start;
  private int end;
  private int maxFrameBytes = Protocol.MAX_HANDSHAKE_FRAME_BYTES;

  private int opcode;
  private int stream;
  private int frameBytes;
  private WireReader body = new WireReader(NOTHING, 0, 0);

  /** Raises the frame limit from the handshake's to the one that the handshake gave. */
  public void limit(int maxFrameBytes) {
    this.maxFrameBytes = maxFrameBytes;
  }

  /** Takes all that remains in {@code source}. The current frame must have been decoded. */
  public void feed(ByteBuffer source) {
    int length = source.remaining();
    if (buffer.length - end < length) {
      int kept = end - start;
      int needed = kept + length;
      byte[] target = needed <= buffer.length ? buffer : new byte[Math.max(needed, 2 * kept)];
      System.arraycopy(buffer, start, target, 0, kept);
      buffer = target;
      start = 0;
      end = kept;
    }
    source.get(buffer, end, length);
    end += length;
  }

  /** Moves to the next frame, or returns false if it has not fully arrived. */
  public boolean next() {
    if (start == end) {
      rewind();
      return false;
    }
    long length = 0;
    int position = start;
    for (int i = 0; ; i++) {
      if (i == MAX_LENGTH_BYTES) {
        throw new WireException("a frame's length takes more than 5 bytes");
      }
      if (position == end) {
        return false;
      }
      int next = buffer[position++];
      length |= (long) (next & 0x7F) << (7 * i);
      if (next >= 0) {
        break;
      }
    }
    if (length > maxFrameBytes) {
      throw new WireException(
          ErrorCode.FRAME_TOO_LARGE,
          "a frame of " + length + " bytes is over the limit of " + maxFrameBytes);
    }
    if (end - position < length) {
      return false;
    }
    frameBytes = (int) length;
    start = position + frameBytes;
    body = new WireReader(buffer, position, frameBytes);
    opcode = body.u8();
    stream = body.varint31();
    return true;
  }

  /** Returns a reader of the frames that follow, which is good until this one is next fed. */
  public FrameReader ahead() {
    FrameReader copy = new FrameReader();
    copy.buffer = buffer;
    copy.start = start;
    copy.end = end;
    copy.maxFrameBytes = maxFrameBytes;
    return copy;
  }

  /** Returns whether the current frame is a request that reads or sets single keys. */
  public boolean usesKeys() {
    return opcode == Opcode.READ || opcode == Opcode.WRITE || opcode == Opcode.ADD;
  }

  /** Returns the current frame's stream. */
  public int stream() {
    return stream;
  }

  /** Returns the current frame's length. */
  public int frameBytes() {
    return frameBytes;
  }

  /** Decodes the current frame, which a client sent. */
  public Request request() {
    return decode(Request::read);
  }

  /** Decodes the frame with another vocabulary. */
  public <T> T decode(Decoder<T> decoder) {
    T message = decoder.read(opcode, body);
    body.finish();
    return message;
  }

  /** Turns the body of a frame into a message. */
  public interface Decoder<T> {
    /** Reads the fields that follow the stream's number. */
    T read(int opcode, WireReader body);
  }

  /** Decodes the current frame, which a server sent. */
  public Reply reply() {
    return decode(Reply::read);
  }

  /** Returns how many bytes have been fed, and are in no frame that was taken. */
  public int buffered() {
    return end - start;
  }

  /** Gives up most of the memory that holds nothing. The current frame must have been decoded. */
  public void trim() {
    if (buffer.length > 2L * buffered()) {
      replace(Arrays.copyOfRange(buffer, start, end));
    }
  }

  /** Drops all that is buffered, for a socket that will not be read again. */
  public void discard() {
    replace(NOTHING);
  }

  private void rewind() {
    start = 0;
    end = 0;
    if (buffer.length > RETAINED_BYTES) {
      discard();
    }
  }

  private void replace(byte[] unread) {
    buffer = unread;
    start = 0;
    end = unread.length;
    body = new WireReader(NOTHING, 0, 0);
  }
}
