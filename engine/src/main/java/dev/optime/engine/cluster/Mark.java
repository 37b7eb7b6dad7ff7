package dev.optime.engine.cluster;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.SYNC;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.optime.wire.WireReader;
import dev.optime.wire.WireWriter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * What a replica knows besides its store: which entry it takes next, and the roster. A snapshot has
 * it as a file.
 */
record Mark(long tenure, long sequence, Roster roster) {
  /** No tenure has the number 0, so nothing but a start or a roster takes effect on it. */
  static final Mark EMPTY = new Mark(0, 0, Roster.NONE);

  private static final int VERSION = 1;

  /** Returns the mark after {@code entry}, or null if the entry takes no effect. */
  @Nullable Mark after(RaftEntry entry) {
    return switch (entry.kind()) {
      case START -> new Mark(entry.tenure(), 0, roster);
      case ROSTER -> {
        byte[] body = entry.body().toByteArray();
        Roster next = Roster.read(new WireReader(body, 0, body.length));
        yield next.version() == roster.version() + 1 ? new Mark(tenure, sequence, next) : null;
      }
      case RECORDS, PART, LAST_PART ->
          entry.tenure() == tenure && entry.sequence() == sequence + 1
              ? new Mark(tenure, entry.sequence(), roster)
              : null;
    };
  }

  static Mark read(Path file) throws IOException {
    byte[] bytes = Files.readAllBytes(file);
    int length = bytes.length - Long.BYTES;
    if (length < 1 || ByteBuffer.wrap(bytes).getLong(length) != checksum(bytes, length)) {
      throw new IOException(file + " is damaged");
    }
    WireReader in = new WireReader(bytes, 0, length);
    if (in.u8() != VERSION) {
      throw new IOException(file + " has a newer format; use a newer Optime");
    }
    return new Mark(in.u64(), in.u64(), Roster.read(in));
  }

  void write(Path file) throws IOException {
    WireWriter out = new WireWriter();
    out.u8(VERSION);
    out.u64(tenure);
    out.u64(sequence);
    roster.write(out);
    out.u64(checksum(out.array(), out.size()));
    Files.write(file, Arrays.copyOf(out.array(), out.size()), CREATE_NEW, WRITE, SYNC);
  }

  private static long checksum(byte[] bytes, int length) {
    CRC32C checksum = new CRC32C();
    checksum.update(bytes, 0, length);
    return checksum.getValue();
  }
}
