package dev.optime.engine.log;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.EOFException;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.stream.Stream;

/** The machine's file system. Writes bypass the page cache where they can, which saves CPU. */
final class RealDisk implements Disk {
  /** The JDK reads into the heap through a native buffer as large as the read, and keeps it. */
  private static final int MAX_READ_BYTES = 256 * 1024;

  @Override
  public List<String> list(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.map(file -> file.getFileName().toString()).sorted().toList();
    }
  }

  @Override
  public Input read(Path file) throws IOException {
    return new OpenFile(FileChannel.open(file, READ));
  }

  @Override
  public Output write(Path file) throws IOException {
    try {
      if (BLOCK_BYTES % Files.getFileStore(file.resolveSibling(".")).getBlockSize() == 0) {
        return new OpenFile(FileChannel.open(file, CREATE, WRITE, directOption()));
      }
    } catch (IOException | UnsupportedOperationException | ReflectiveOperationException e) {
      // No direct I/O here. If something else is wrong, the plain attempt reports it.
    }
    return new OpenFile(FileChannel.open(file, CREATE, WRITE));
  }

  /** Looks up O_DIRECT by name, because a trimmed runtime may lack its module. */
  private static OpenOption directOption() throws ReflectiveOperationException {
    return (OpenOption)
        Class.forName("com.sun.nio.file.ExtendedOpenOption").getField("DIRECT").get(null);
  }

  @Override
  public void rename(Path from, Path to) throws IOException {
    Files.move(from, to, StandardCopyOption.ATOMIC_MOVE);
  }

  @Override
  public void delete(Path file) throws IOException {
    Files.delete(file);
  }

  @Override
  public void syncFolder(Path folder) throws IOException {
    if (File.separatorChar == '\\') {
      return; // Java cannot open a folder on Windows.
    }
    try (FileChannel channel = FileChannel.open(folder, READ)) {
      channel.force(true);
    }
  }

  @Override
  public long freeBytes(Path folder) {
    // A FileStore would read the table of mounts each time. A size of 0 means that it is unknown.
    File file = folder.toFile();
    return file.getTotalSpace() == 0 ? Long.MAX_VALUE : file.getUsableSpace();
  }

  private record OpenFile(FileChannel channel) implements Input, Output {
    @Override
    public long size() throws IOException {
      return channel.size();
    }

    @Override
    public void read(ByteBuffer target, long offset) throws IOException {
      while (target.hasRemaining()) {
        int length = Math.min(target.remaining(), MAX_READ_BYTES);
        int read = channel.read(target.slice(target.position(), length), offset);
        if (read < 0) {
          throw new EOFException("a log file ends at offset " + offset);
        }
        target.position(target.position() + read);
        offset += read;
      }
    }

    @Override
    public void write(ByteBuffer blocks, long offset) throws IOException {
      while (blocks.hasRemaining()) {
        offset += channel.write(blocks, offset);
      }
    }

    @Override
    public void sync() throws IOException {
      channel.force(false);
    }

    @Override
    public void close() throws IOException {
      channel.close();
    }
  }
}
