package dev.optime.engine.store;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import dev.optime.engine.log.Disk;
import dev.optime.wire.Reply.Row;
import dev.optime.wire.WireWriter;
import java.io.Closeable;
import java.io.DataOutputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.zip.CRC32C;
import java.util.zip.CheckedOutputStream;
import org.jspecify.annotations.Nullable;

/** Writes a backup file, which gets its name only once it is whole. One thread owns it. */
public final class BackupWriter implements Closeable {
  private final Path file;
  private final Path draft;
  private final FileOutputStream stream;
  private final CRC32C crc = new CRC32C();
  private final DataOutputStream out;
  private final WireWriter block = new WireWriter();
  private byte @Nullable [] lastKey;

  private BackupWriter(Path file, Path draft) throws IOException {
    this.file = file;
    this.draft = draft;
    stream = new FileOutputStream(draft.toFile());
    out = new DataOutputStream(new CheckedOutputStream(stream, crc));
  }

  /** Begins a file that does not exist yet. Only its owner will be able to read it. */
  public static BackupWriter create(Path file) throws IOException {
    Path folder = file.toAbsolutePath().getParent();
    if (folder == null || Files.exists(file, NOFOLLOW_LINKS)) {
      throw new IOException(file + " exists already; a backup never replaces a file");
    }
    if (!Files.isDirectory(folder)) {
      throw new IOException("there is no folder " + folder);
    }
    Path draft = Files.createTempFile(folder, "optime-backup-", ".part");
    return new BackupWriter(folder.resolve(file.getFileName()), draft);
  }

  /** Adds the next row, or piece of one, as the server sent it. */
  public void add(Row row) throws IOException {
    byte[] key = row.key();
    if (lastKey == null) {
      if (key.length > 0) {
        throw new IOException("the server did not begin at the start of a backup");
      }
      out.writeLong(BackupFormat.MAGIC);
      writeBlock(
          ByteBuffer.allocate(Integer.BYTES).putInt(BackupFormat.VERSION).array(), Integer.BYTES);
    } else if (key.length < Integer.BYTES || Arrays.compareUnsigned(key, lastKey) < 0) {
      // The driver dials again by itself, and a new socket gets a new snapshot.
      throw new IOException("the connection was lost, and with it the snapshot being copied");
    }
    lastKey = key;
    block.bytes(key);
    block.bytes(row.value());
    if (block.size() > BackupFormat.MAX_BLOCK_BYTES) {
      throw new IOException("the server sent a row that is too large for a backup");
    }
    if (block.size() > BackupFormat.BLOCK_BYTES) {
      writeRows();
    }
  }

  /** Makes the file durable under its name. */
  public void finish() throws IOException {
    if (lastKey == null) {
      throw new IOException("the server sent an empty backup");
    }
    if (block.size() > 0) {
      writeRows();
    }
    writeBlock(block.array(), 0);
    stream.getFD().sync();
    stream.close();
    Files.move(draft, file);
    Disk.REAL.syncFolder(file.resolveSibling("."));
  }

  private void writeRows() throws IOException {
    writeBlock(block.array(), block.size());
    block.clear();
  }

  private void writeBlock(byte[] bytes, int length) throws IOException {
    out.writeInt(length);
    out.write(bytes, 0, length);
    // A checksum that took in its own value would be the same after every block, and chain nothing.
    stream.write(ByteBuffer.allocate(Integer.BYTES).putInt((int) crc.getValue()).array());
  }

  /** Deletes the file, unless it was finished. */
  @Override
  public void close() throws IOException {
    try (stream) {
      Files.deleteIfExists(draft);
    }
  }
}
