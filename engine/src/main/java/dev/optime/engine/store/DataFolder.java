package dev.optime.engine.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.SYNC;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.optime.engine.log.Disk;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A data folder that this server has to itself. Its format file has a draft's name until the log
 * and the store both exist, which tells an interrupted creation from a folder that lost a part.
 */
final class DataFolder implements Closeable {
  private static final int VERSION = 1;
  private static final String FORMAT = "optime.format";
  private static final String DRAFT_FORMAT = "optime.format.new";
  private static final String LOCK = "optime.lock";
  private static final Pattern FORMAT_LINE = Pattern.compile("Optime data format ([0-9]{1,9})\n");
  private static final int MAX_FORMAT_BYTES = 64;

  /** What an otherwise empty folder may hold: it could be the root of a file system. */
  private static final Set<String> IGNORED = Set.of(LOCK, "lost+found");

  /** Closing any channel to a file drops the process's lock on it, so a second is never opened. */
  private static final Set<Path> HELD = ConcurrentHashMap.newKeySet();

  private final Path path;
  private final FileChannel lock;

  private DataFolder(Path path, FileChannel lock) {
    this.path = path;
    this.lock = lock;
  }

  /** Takes a folder, which is created if need be. One that is refused is left as it was. */
  static DataFolder claim(Path folder) throws IOException {
    if (Files.exists(folder) && !Files.isDirectory(folder)) {
      throw new IOException("the data folder " + folder + " is a file, not a folder");
    }
    createDurably(folder.toAbsolutePath());
    Path path = folder.toRealPath();
    checkFormat(path);
    if (!HELD.add(path)) {
      throw inUse(path);
    }
    try {
      return new DataFolder(path, lock(path));
    } catch (IOException | RuntimeException e) {
      HELD.remove(path);
      throw e;
    }
  }

  private static void createDurably(Path folder) throws IOException {
    Path parent = folder.getParent();
    if (parent != null && !Files.isDirectory(folder)) {
      createDurably(parent);
      Files.createDirectories(folder);
      Disk.REAL.syncFolder(parent);
    }
  }

  private static void checkFormat(Path path) throws IOException {
    List<String> names = Disk.REAL.list(path);
    if (!names.contains(FORMAT)) {
      if (names.contains(DRAFT_FORMAT) || IGNORED.containsAll(names)) {
        return;
      }
      throw new IOException(
          "the folder %s is not empty and is not an Optime data folder: it has no file %s"
              .formatted(path, FORMAT));
    }
    Matcher line;
    try (InputStream in = Files.newInputStream(path.resolve(FORMAT))) {
      line = FORMAT_LINE.matcher(new String(in.readNBytes(MAX_FORMAT_BYTES), ISO_8859_1));
    }
    if (!line.lookingAt()) {
      throw new IOException(path.resolve(FORMAT) + " is damaged: it names no format version");
    }
    if (Integer.parseInt(line.group(1)) != VERSION) {
      throw new IOException(
          "the data folder %s has format %s, but this Optime reads format %d; use a newer Optime"
              .formatted(path, line.group(1), VERSION));
    }
  }

  private static FileChannel lock(Path path) throws IOException {
    FileChannel channel = FileChannel.open(path.resolve(LOCK), CREATE, WRITE);
    boolean locked = false;
    try {
      locked = channel.tryLock() != null;
    } catch (OverlappingFileLockException e) {
      // A copy of this class in another class loader has it.
    } finally {
      if (!locked) {
        channel.close();
      }
    }
    if (!locked) {
      throw inUse(path);
    }
    return channel;
  }

  private static IOException inUse(Path path) {
    return new IOException("the data folder " + path + " is in use by another Optime server");
  }

  Path log() {
    return path.resolve("log");
  }

  Path store() {
    return path.resolve("store");
  }

  boolean isNew() {
    return !Files.exists(path.resolve(FORMAT));
  }

  void beginCreation() throws IOException {
    String line = "Optime data format " + VERSION + "\n";
    Files.writeString(path.resolve(DRAFT_FORMAT), line, CREATE, WRITE, SYNC);
    Disk.REAL.syncFolder(path);
    createDurably(log());
    createDurably(store());
  }

  void finishCreation() throws IOException {
    Disk.REAL.rename(path.resolve(DRAFT_FORMAT), path.resolve(FORMAT));
    Disk.REAL.syncFolder(path);
  }

  @Override
  public void close() throws IOException {
    try {
      lock.close();
    } finally {
      HELD.remove(path);
    }
  }
}
