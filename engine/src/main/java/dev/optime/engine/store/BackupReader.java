package dev.optime.engine.store;

import dev.optime.engine.log.NewerFormatException;
import dev.optime.engine.log.Redo;
import dev.optime.wire.WireException;
import dev.optime.wire.WireReader;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.zip.CRC32C;

/** Reads a backup file, and trusts no block before its checksum. One thread owns it. */
public final class BackupReader implements Closeable {
  private final Path file;
  private final InputStream in;
  private final CRC32C crc = new CRC32C();
  private WireReader block = new WireReader(new byte[0], 0, 0);
  private long blockOffset;
  private long offset;

  private BackupReader(Path file) throws IOException {
    this.file = file;
    in = Files.newInputStream(file);
  }

  /** Opens a file, and checks that it is a backup in formats that this version reads. */
  public static BackupReader open(Path file) throws IOException {
    if (Files.isDirectory(file)) {
      throw new IOException(file + " is a folder, not a backup file");
    }
    BackupReader reader = new BackupReader(file);
    try {
      reader.readHeader();
      return reader;
    } catch (IOException | RuntimeException e) {
      reader.close();
      throw e;
    }
  }

  private void readHeader() throws IOException {
    byte[] magic = in.readNBytes(Long.BYTES);
    if (magic.length < Long.BYTES || ByteBuffer.wrap(magic).getLong() != BackupFormat.MAGIC) {
      throw new IOException(file + " is not an Optime backup");
    }
    crc.update(magic);
    offset = magic.length;
    byte[] first = readBlock();
    if (first.length < Integer.BYTES) {
      throw damaged("it names no version");
    }
    int version = ByteBuffer.wrap(first).getInt();
    if (version != BackupFormat.VERSION) {
      throw new NewerFormatException(file + " has backup format", version, BackupFormat.VERSION);
    }
    try {
      if (!hasRow() || block.bytes().length > 0) {
        throw damaged("it names no data format");
      }
      byte[] value = block.bytes();
      long format = new WireReader(value, 0, value.length).varint();
      if (format != Store.DATA_FORMAT) {
        throw new NewerFormatException(file + " has data format", format, Store.DATA_FORMAT);
      }
    } catch (WireException e) {
      throw damaged("a row is malformed");
    }
  }

  /** Hands over each row. They are a whole backup only if this returns. */
  public void readRows(Redo.Target target) throws IOException {
    byte[] key = {};
    ByteArrayOutputStream value = new ByteArrayOutputStream();
    try {
      while (hasRow()) {
        byte[] next = block.bytes();
        int order = Arrays.compareUnsigned(next, key);
        if (order < 0 || next.length < Integer.BYTES || next[0] < 0) {
          throw damaged("a row is out of place");
        }
        if (order > 0) {
          deliver(key, value, target);
          key = next;
        }
        value.writeBytes(block.bytes());
        if (value.size() > BackupFormat.MAX_VALUE_BYTES) {
          throw damaged("a value is too long");
        }
      }
    } catch (WireException e) {
      throw damaged("a row is malformed");
    }
    deliver(key, value, target);
    blockOffset = offset;
    if (in.read() >= 0) {
      throw damaged("something follows its end");
    }
  }

  private static void deliver(byte[] key, ByteArrayOutputStream value, Redo.Target target) {
    if (key.length > 0) {
      byte[] own = Arrays.copyOfRange(key, Integer.BYTES, key.length);
      target.put(ByteBuffer.wrap(key).getInt(), own, value.toByteArray());
      value.reset();
    }
  }

  private boolean hasRow() throws IOException {
    if (block.remaining() == 0) {
      byte[] bytes = readBlock();
      block = new WireReader(bytes, 0, bytes.length);
    }
    return block.remaining() > 0;
  }

  private byte[] readBlock() throws IOException {
    blockOffset = offset;
    byte[] prefix = read(Integer.BYTES);
    int length = ByteBuffer.wrap(prefix).getInt();
    if (length < 0 || length > BackupFormat.MAX_BLOCK_BYTES) {
      throw damaged("a block has an impossible length");
    }
    byte[] bytes = read(length);
    crc.update(prefix);
    crc.update(bytes);
    if (ByteBuffer.wrap(read(Integer.BYTES)).getInt() != (int) crc.getValue()) {
      throw damaged("a block fails its checksum");
    }
    return bytes;
  }

  private byte[] read(int length) throws IOException {
    byte[] bytes = in.readNBytes(length);
    if (bytes.length < length) {
      throw damaged("it is cut short");
    }
    offset += length;
    return bytes;
  }

  private IOException damaged(String finding) {
    return new IOException(
        "the backup "
            + file
            + " is damaged at offset "
            + blockOffset
            + ": "
            + finding
            + ". Use another copy of it, or another backup");
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
