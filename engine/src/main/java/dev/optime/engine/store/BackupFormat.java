package dev.optime.engine.store;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;

/**
 * A backup file is a magic word and then blocks: the version, rows, and an empty one for the end.
 * Each block ends with a checksum of the whole file so far, so none can be dropped or moved either.
 * {@code docs/storage.md} has the layout.
 */
final class BackupFormat {
  static final long MAGIC = ByteBuffer.wrap("OPTIMBAK".getBytes(US_ASCII)).getLong();
  static final int VERSION = 1;

  /** A block ends with the row that takes it past this. */
  static final int BLOCK_BYTES = 256 << 10;

  /** Far more than a full block and one more piece of a row. */
  static final int MAX_BLOCK_BYTES = 4 << 20;

  /** No record of the log is larger, so neither is a value. */
  static final int MAX_VALUE_BYTES = 1 << 30;

  private BackupFormat() {}
}
