package dev.optime.engine.store;

import dev.optime.engine.log.Follower;
import dev.optime.engine.log.SegmentedLog;
import java.io.IOException;

/**
 * Carries durable records into a store, many at a time. Whoever drains the log owns it. It reads no
 * clock: {@link #step} is told when waiting for more records is no longer wanted.
 */
public final class Applier implements Follower {
  /** Changes are written once they take this much memory. */
  private static final int WINDOW_BYTES = 12 << 20;

  /** A checkpoint follows this much log, which bounds the log and the time to replay it. */
  private static final int CHECKPOINT_BYTES = 64 << 20;

  private final WritableStore store;
  private final int windowBytes;
  private final int checkpointBytes;
  private final Changes changes = new Changes();
  private long position;
  private long logBytesAtCheckpoint;
  private int cursor;

  /** Uses a server's bounds. */
  public Applier(WritableStore store) {
    this(store, WINDOW_BYTES, CHECKPOINT_BYTES);
  }

  /** Writes when the changes take {@code windowBytes}; flushes per {@code checkpointBytes}. */
  public Applier(WritableStore store, int windowBytes, int checkpointBytes) {
    this.store = store;
    this.windowBytes = windowBytes;
    this.checkpointBytes = checkpointBytes;
    position = store.appliedPosition();
  }

  /** Takes what is durable in the log that it follows, and writes it if {@code due} or full. */
  public void step(SegmentedLog log, boolean due) throws IOException {
    long logBytes = log.writtenBytes();
    log.drain();
    if (logBytes - logBytesAtCheckpoint >= checkpointBytes) {
      logBytesAtCheckpoint = logBytes;
      log.release();
    } else if (due) {
      write();
    }
  }

  @Override
  public long position() {
    return position;
  }

  /** Reads the format of {@link dev.optime.engine.log.Redo} in place, copying nothing twice. */
  @Override
  public void accept(byte[] bytes, int offset, int length) throws IOException {
    changes.reserve(length);
    int end = offset + length;
    cursor = offset;
    while (cursor < end) {
      long header = varint(bytes, end);
      int table = (int) (header >>> 1);
      if ((header & 1) != 0) {
        changes.clear(table);
        continue;
      }
      long keyLength = varint(bytes, end);
      int keyOffset = skip(keyLength, end);
      long valueLength = varint(bytes, end) - 1;
      int valueOffset = skip(Math.max(valueLength, 0), end);
      changes.put(table, bytes, keyOffset, (int) keyLength, valueOffset, (int) valueLength);
    }
    position++;
    if (changes.bytes() >= windowBytes) {
      write();
    }
  }

  @Override
  public void checkpoint() throws IOException {
    write();
    store.flush();
  }

  /** Writes all that it has taken. */
  void write() throws IOException {
    if (position > store.appliedPosition()) {
      store.write(changes, position);
      changes.reset(2 * windowBytes);
    }
  }

  /** Reads an unsigned number of up to 32 bits. */
  private long varint(byte[] bytes, int end) throws IOException {
    long value = 0;
    for (int shift = 0; shift < Integer.SIZE && cursor < end; shift += 7) {
      byte next = bytes[cursor++];
      value |= (next & 0x7FL) << shift;
      if (next >= 0 && value >>> Integer.SIZE == 0) {
        return value;
      }
    }
    throw malformed();
  }

  private int skip(long length, int end) throws IOException {
    if (length > end - cursor) {
      throw malformed();
    }
    int start = cursor;
    cursor += (int) length;
    return start;
  }

  private IOException malformed() {
    return new IOException("record " + (position + 1) + " of the log is malformed");
  }
}
