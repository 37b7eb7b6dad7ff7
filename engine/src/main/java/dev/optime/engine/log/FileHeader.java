package dev.optime.engine.log;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.zip.CRC32C;

/**
 * The start of each of the log's files: a magic word, the format version, three numbers and a
 * checksum. Later versions keep this layout, so that a newer file is not mistaken for a damaged
 * one.
 */
enum FileHeader {
  MANIFEST("OPTIMMAN"),
  SEGMENT("OPTIMLOG");

  static final int VERSION = 1;
  static final int BYTES = 40;
  private static final int CHECKED_BYTES = BYTES - Integer.BYTES;

  private final long magic;

  FileHeader(String magic) {
    this.magic = ByteBuffer.wrap(magic.getBytes(US_ASCII)).getLong();
  }

  /** Writes the header, padded with zeros, as the first block of a file. */
  void write(Disk.Output output, BlockWriter blocks, long first, long second, long third)
      throws IOException {
    ByteBuffer header = ByteBuffer.allocate(BYTES);
    header.putLong(magic).putInt(VERSION).putLong(first).putLong(second).putLong(third);
    header.putInt(checksum(header));
    blocks.moveTo(output, 0);
    blocks.put(header.array(), 0, BYTES);
    blocks.write();
  }

  /** Checks a file's header, and returns a buffer from which to get the three numbers. */
  ByteBuffer read(Disk.Input input, Path file) throws IOException {
    if (input.size() < BYTES) {
      throw new DamagedLogException(file, input.size(), "it ends inside its header");
    }
    ByteBuffer header = ByteBuffer.allocate(BYTES);
    input.read(header, 0);
    header.flip();
    if (header.getLong() != magic || header.getInt(CHECKED_BYTES) != checksum(header)) {
      throw new DamagedLogException(file, 0, "its header fails its checksum");
    }
    int version = header.getInt();
    if (version != VERSION) {
      throw new NewerFormatException(file + " has log format", version, VERSION);
    }
    return header;
  }

  private static int checksum(ByteBuffer header) {
    CRC32C crc = new CRC32C();
    crc.update(header.slice(0, CHECKED_BYTES));
    return (int) crc.getValue();
  }
}
