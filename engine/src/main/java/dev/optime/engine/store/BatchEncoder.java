package dev.optime.engine.store;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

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

  private BatchEncoder(int bytes) {
    batch = ByteBuffer.allocate(bytes).position(HEADER_BYTES);
  }

  /** RocksDB takes only a whole array, and measuring first spares a copy to trim it. */
  static byte[] encode(Changes changes) {
    Measure measure = new Measure();
    changes.visitUnsorted(measure);
    BatchEncoder encoder = new BatchEncoder(measure.bytes);
    changes.visit(encoder);
    return encoder
        .batch
        .order(ByteOrder.LITTLE_ENDIAN)
        .putInt(Long.BYTES, encoder.operations)
        .array();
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

  private void varint(int value) {
    for (; value >= 0x80; value >>>= 7) {
      batch.put((byte) (value | 0x80));
    }
    batch.put((byte) value);
  }

  private static final class Measure implements Changes.Visitor {
    int bytes = HEADER_BYTES;

    @Override
    public void clear(int table) {
      bytes += 1 + 2 * field(Integer.BYTES);
    }

    @Override
    public void put(int table, byte[] source, int offset, int keyLength, int valueLength) {
      bytes += 1 + field(Integer.BYTES + keyLength);
      bytes += valueLength == Changes.DELETED ? 0 : field(valueLength);
    }

    /** Returns the size of a varint length and that many bytes. */
    private static int field(int length) {
      return (38 - Integer.numberOfLeadingZeros(length | 1)) / 7 + length;
    }
  }
}
