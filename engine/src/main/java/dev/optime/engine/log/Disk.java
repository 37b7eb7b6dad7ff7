package dev.optime.engine.log;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;

/**
 * All that the log asks of a file system. A power cut may undo any sector written since its file's
 * last {@link Output#sync}, and any change of names since the folder's last {@link #syncFolder}.
 */
public interface Disk {
  /** Writes start and end on multiples of this, in the file and in memory. */
  int BLOCK_BYTES = 4096;

  /** The machine's file system. */
  Disk REAL = new RealDisk();

  /** Returns the names of the files in a folder. */
  List<String> list(Path folder) throws IOException;

  /** Opens a file for reading. */
  Input read(Path file) throws IOException;

  /** Opens a file for writing. It is created if it is absent, and keeps its content if not. */
  Output write(Path file) throws IOException;

  /** Renames a file within its folder in one step, replacing any file of the new name. */
  void rename(Path from, Path to) throws IOException;

  /** Deletes a file. */
  void delete(Path file) throws IOException;

  /** Makes the names in a folder durable. */
  void syncFolder(Path folder) throws IOException;

  /** Returns how much more could be written in a folder. */
  long freeBytes(Path folder) throws IOException;

  /** A file being read, by one thread at a time. */
  interface Input extends Closeable {
    /** Returns the length of the file. */
    long size() throws IOException;

    /** Fills {@code target} with the bytes from {@code offset} on, which must all exist. */
    void read(ByteBuffer target, long offset) throws IOException;
  }

  /** A file being written, by one thread at a time. */
  interface Output extends Closeable {
    /** Writes all that remains of {@code blocks} at {@code offset}. */
    void write(ByteBuffer blocks, long offset) throws IOException;

    /** Makes the file's content and length durable. */
    void sync() throws IOException;
  }
}
