package dev.optime.engine.log;

import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * What precedes the records that share a sync. It has a checksum of its own, so that its length is
 * trusted before it is used, and so that it proves that a group was begun even if that is torn.
 */
record GroupHeader(long firstPosition, int records, int bodyBytes, int bodyChecksum) {
  static final int BYTES = 32;
  private static final int CHECKED_BYTES = BYTES - Integer.BYTES;

  /** Returns the bytes of this header for one offset of the segment with the given salt. */
  byte[] encode(long salt, long offset) {
    ByteBuffer bytes = ByteBuffer.allocate(BYTES);
    bytes.putLong(salt).putLong(firstPosition).putInt(records).putInt(bodyBytes);
    return bytes.putInt(bodyChecksum).putInt(checksum(bytes, 0, offset)).array();
  }

  /** Returns the header at {@code index}, or null unless it was written for this very place. */
  static @Nullable GroupHeader decode(ByteBuffer bytes, int index, long salt, long offset) {
    if (bytes.getLong(index) != salt
        || bytes.getInt(index + CHECKED_BYTES) != checksum(bytes, index, offset)) {
      return null;
    }
    return new GroupHeader(
        bytes.getLong(index + 8),
        bytes.getInt(index + 16),
        bytes.getInt(index + 20),
        bytes.getInt(index + 24));
  }

  private static int checksum(ByteBuffer bytes, int index, long offset) {
    CRC32C crc = new CRC32C();
    crc.update(bytes.slice(index, CHECKED_BYTES));
    crc.update(ByteBuffer.allocate(Long.BYTES).putLong(offset).array());
    return (int) crc.getValue();
  }
}
