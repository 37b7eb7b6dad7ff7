package dev.optime.engine.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.SYNC;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.optime.engine.log.Disk;
import dev.optime.engine.log.NewerFormatException;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A data folder that this server has to itself. Its format file has a draft's name until the log
 * and the store both exist, which tells an interrupted creation from a folder that lost a part.
 * During a restore it has a third name, since half of a backup must never be served.
 */
final class DataFolder implements Closeable {

  static final String SHARDS = "shards";

  private static final String FORMAT = "optime.format";
  private static final String DRAFT_FORMAT = "optime.format.new";
  private static final String RESTORING_FORMAT = "optime.format.restoring";
  private static final String LOCK = "optime.lock";
  private static final String FORMAT_WORDS = "Optime data format ";
  private static final Pattern FORMAT_LINE = Pattern.compile(FORMAT_WORDS + "([0-9]{1,9})\n");
  private static final int MAX_FORMAT_BYTES = 64;

  /** What an otherwise empty folder may hold: it could be the root of a file system. */
  private static final Set<String> IGNORED = Set.of(LOCK, "lost+found");

  /** Closing any channel to a file drops the process's lock on it, so a second is never opened. */
  private static final Set<Path> HELD = ConcurrentHashMap.newKeySet();

  private final Path path;
  private final @Nullable FileChannel lock;

  /** Whether the folder itself was made by this claim. */
  private final boolean made;

  private DataFolder(Path path, @Nullable FileChannel lock, boolean made) {
    this.path = path;
    this.lock = lock;
    this.made = made;
  }

  /** Takes a folder, which is created if need be. One that is refused is left as it was. */
  static DataFolder claim(Path folder) throws IOException {
    boolean made = !Files.exists(folder);
    if (!made && !Files.isDirectory(folder)) {
      throw new IOException("the data folder " + folder + " is a file, not a folder");
    }
    createDurably(folder.toAbsolutePath());
    if (made && folder.getFileSystem().supportedFileAttributeViews().contains("posix")) {
      Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
    }
    Path path = folder.toRealPath();
    checkFormat(path);
    // The last server may have ended between naming the format file and making that durable.
    Disk.REAL.syncFolder(path);
    return hold(path, false, made);
  }

  /** Takes a folder that is empty or absent. */
  static DataFolder claimEmpty(Path folder) throws IOException {
    checkEmpty(folder);
    DataFolder claimed = claim(folder);
    try {
      checkEmpty(folder); // Only now can nobody else be filling it.
      return claimed;
    } catch (IOException e) {
      claimed.close();
      throw e;
    }
  }

  /** Keeps servers out of an existing folder while it is read, and changes nothing in it. */
  static DataFolder inspect(Path folder) throws IOException {
    Path path = folder.toRealPath();
    checkFormat(path);
    if (!Files.exists(path.resolve(FORMAT))) {
      throw new IOException("the folder " + path + " holds no Optime data");
    }
    return hold(path, true, false);
  }

  private static DataFolder hold(Path path, boolean shared, boolean made) throws IOException {
    if (!HELD.add(path)) {
      throw inUse(path);
    }
    try {
      boolean neverLocked = shared && !Files.exists(path.resolve(LOCK));
      return new DataFolder(path, neverLocked ? null : lock(path, shared), made);
    } catch (IOException | RuntimeException e) {
      HELD.remove(path);
      throw e;
    }
  }

  private static void checkEmpty(Path folder) throws IOException {
    if (Files.isDirectory(folder) && !IGNORED.containsAll(Disk.REAL.list(folder))) {
      throw new IOException("the folder " + folder + " is not empty; restore into a new one");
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
    if (names.contains(RESTORING_FORMAT)) {
      throw new IOException(
          "a restore into "
              + path
              + " has not finished; if it has ended, empty the folder and restore again");
    }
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
      throw new IOException(
          path.resolve(FORMAT) + " is damaged: its one line should be \"" + FORMAT_WORDS + "N\"");
    }
    int format = Integer.parseInt(line.group(1));
    if (format != Store.DATA_FORMAT) {
      throw new NewerFormatException(
          "the data folder " + path + " has format", format, Store.DATA_FORMAT);
    }
  }

  private static FileChannel lock(Path path, boolean shared) throws IOException {
    FileChannel channel =
        FileChannel.open(path.resolve(LOCK), shared ? Set.of(READ) : Set.of(CREATE, WRITE));
    boolean locked = false;
    try {
      locked = channel.tryLock(0, Long.MAX_VALUE, shared) != null;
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

  Path path() {
    return path;
  }

  Path log() {
    return path.resolve("log");
  }

  Path store() {
    return path.resolve("store");
  }

  /** Returns where a restore puts one of several shards. */
  Path shard(int number) {
    return shards().resolve(String.valueOf(number));
  }

  Path shards() {
    return path.resolve(SHARDS);
  }

  boolean isNew() {
    return isNew(path);
  }

  static boolean isNew(Path folder) {
    return !Files.exists(folder.resolve(FORMAT));
  }

  /** Returns whether it is a cluster member's, or has shards that only one can serve. */
  boolean isMember() {
    return MemberFolder.isAt(path) || Files.exists(shards());
  }

  void beginCreation() throws IOException {
    begin(DRAFT_FORMAT);
  }

  void finishCreation() throws IOException {
    finish(DRAFT_FORMAT);
  }

  /** Gives it a format file if it has none, but neither a log nor a store. */
  void nameFormat() throws IOException {
    if (isNew()) {
      writeFormat(DRAFT_FORMAT);
      finish(DRAFT_FORMAT);
    }
  }

  void beginRestore() throws IOException {
    begin(RESTORING_FORMAT);
  }

  void finishRestore() throws IOException {
    finish(RESTORING_FORMAT);
  }

  /** Removes all that a restore has made. The format file goes late, in case this is cut short. */
  void undoRestore() throws IOException {
    for (Path part : List.of(store(), log(), shards())) {
      Folders.delete(part);
    }
    for (String name : List.of(FORMAT, RESTORING_FORMAT, LOCK)) {
      Files.deleteIfExists(path.resolve(name));
    }
    if (made) {
      Files.delete(path);
    }
  }

  private void begin(String draft) throws IOException {
    writeFormat(draft);
    createDurably(log());
    createDurably(store());
  }

  private void writeFormat(String draft) throws IOException {
    String line = FORMAT_WORDS + Store.DATA_FORMAT + "\n";
    Files.writeString(path.resolve(draft), line, CREATE, WRITE, SYNC);
    Disk.REAL.syncFolder(path);
  }

  private void finish(String draft) throws IOException {
    Disk.REAL.rename(path.resolve(draft), path.resolve(FORMAT));
    Disk.REAL.syncFolder(path);
  }

  @Override
  public void close() throws IOException {
    try {
      if (lock != null) {
        lock.close();
      }
    } finally {
      HELD.remove(path);
    }
  }
}
