package dev.optime.engine.store;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * Builds the bytes of a RocksDB write batch, so that a batch crosses JNI once and not once per key.
 * This is the format of RocksDB's own log, which is why it is stable; a test compares it with what
 * RocksDB builds. One thread uses an instance, once.
 */
final class BatchEncoder implements Changes.Visitor {
  /** A sequence number, which RocksDB fills in, and then the count of operations. */
  private static final int HEADER_BYTES = Long.BYTES + Integer.BYTES;

  private static final byte DELETE = 0x0;
  private static final byte PUT = 0x1;
  private static final byte DELETE_RANGE = 0xF;

  private final ByteBuffer batch;
  private int operations;

  /** No operation takes more than 16 bytes besides its key and value. */
  BatchEncoder(int maxOperationBytes) {
    batch = ByteBuffer.allocate(HEADER_BYTES + maxOperationBytes).position(HEADER_BYTES);
  }

  @Override
  public void clear(int table) {
    operations++;
    batch.put(DELETE_RANGE);
    batch.put((byte) Integer.BYTES).putInt(table);
    batch.put((byte) Integer.BYTES).putInt(table + 1);
  }

  @Override
  public void put(int table, byte[] bytes, int offset, int keyLength, int valueLength) {
    operations++;
    batch.put(valueLength == Changes.DELETED ? DELETE : PUT);
    varint(Integer.BYTES + keyLength);
    batch.putInt(table).put(bytes, offset, keyLength);
    if (valueLength != Changes.DELETED) {
      varint(valueLength);
      batch.put(bytes, offset + keyLength, valueLength);
    }
  }

  byte[] finish() {
    batch.order(ByteOrder.LITTLE_ENDIAN).putInt(Long.BYTES, operations);
    return Arrays.copyOf(batch.array(), batch.position());
  }

  private void varint(int value) {
    for (; value >= 0x80; value >>>= 7) {
      batch.put((byte) (value | 0x80));
    }
    batch.put((byte) value);
  }
}
