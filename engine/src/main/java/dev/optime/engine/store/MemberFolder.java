package dev.optime.engine.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import dev.optime.engine.log.Disk;
import dev.optime.engine.log.Log;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The data folder of a cluster's member. A <em>seed</em> is a store from before the cluster, which
 * becomes a shard's first snapshot. Thread-safe.
 */
public final class MemberFolder implements Closeable {
  private static final String LABEL = "member";

  private static final Pattern LABEL_LINES =
      Pattern.compile("member (\\S+)\ncluster ([0-9a-f]{16})\nshards ([0-9]{1,4})\n");

  private static final Log.Listener UNHEARD =
      new Log.Listener() {
        @Override
        public void progressed() {}

        @Override
        public void failed(Throwable cause) {}
      };

  private final DataFolder folder;
  private final Path path;

  /** Whose folder it is. */
  public record Label(String member, long cluster, int shards) {}

  private MemberFolder(DataFolder folder) {
    this.folder = folder;
    this.path = folder.path();
  }

  /** Takes a folder that is empty, a member's or a single server's. */
  public static MemberFolder claim(Path path) throws IOException {
    if (Files.exists(path.resolve("log")) && !isAt(path)) {
      // Recovery ends with a checkpoint, after which the store alone has everything.
      Storage.open(path, Disk.REAL, 0, UNHEARD).close();
    }
    return new MemberFolder(DataFolder.claim(path));
  }

  /** Returns whether a folder is a member's. */
  public static boolean isAt(Path path) {
    return Files.exists(path.resolve(LABEL));
  }

  /** Returns whether a folder was restored from the backup of several shards. */
  public static boolean hasShardsAt(Path path) {
    return Files.exists(path.resolve(DataFolder.SHARDS));
  }

  /** Keeps servers out of a member's folder while it is read, and changes nothing in it. */
  public static MemberFolder inspect(Path path) throws IOException {
    return new MemberFolder(DataFolder.inspect(path));
  }

  /** Returns whose it is, or null if it is in no cluster yet. */
  public @Nullable Label label() throws IOException {
    Path file = path.resolve(LABEL);
    if (!Files.exists(file)) {
      return null;
    }
    Matcher lines = LABEL_LINES.matcher(new String(Files.readAllBytes(file), UTF_8));
    if (!lines.matches()) {
      throw new IOException(file + " is damaged");
    }
    return new Label(
        lines.group(1),
        Long.parseUnsignedLong(lines.group(2), 16),
        Integer.parseInt(lines.group(3)));
  }

  /** Makes it a member's for good. */
  public void label(Label label) throws IOException {
    folder.nameFormat();
    Path draft = path.resolve(LABEL + ".new");
    Files.writeString(
        draft,
        String.format(
            Locale.ROOT,
            "member %s\ncluster %016x\nshards %d\n",
            label.member,
            label.cluster,
            label.shards));
    Folders.syncAll(draft);
    Files.createDirectories(raft());
    Files.move(draft, path.resolve(LABEL), ATOMIC_MOVE);
    Disk.REAL.syncFolder(path);
  }

  /** Returns the folder in which Ratis keeps a folder for each group. */
  public Path raft() {
    return path.resolve("raft");
  }

  /** Returns the file with the latest roster that the member has heard of. */
  public Path roster() {
    return path.resolve("roster");
  }

  /** Returns the folder for a shard's live store. */
  public Path live(int shard) {
    return path.resolve("live").resolve(String.valueOf(shard));
  }

  /** Returns for how many shards it has seeds. */
  public int seeds() {
    int count = 0;
    while (seed(count) != null) {
      count++;
    }
    return count;
  }

  /** Returns a shard's seed, if it has one. */
  public @Nullable Path seed(int shard) {
    Path seed = shard == 0 && Files.exists(folder.store()) ? folder.store() : folder.shard(shard);
    return Files.exists(seed) ? seed : null;
  }

  /**
   * Deletes a shard's seed, if it has one. It is there whole or not at all, whenever this stops.
   */
  public void discardSeed(int shard) throws IOException {
    Path seed = seed(shard);
    if (seed != null) {
      Folders.delete(folder.log());
      discard(seed);
    }
  }

  /** Deletes all of a shard that other members keep now. */
  public void discard(Path group, int shard) throws IOException {
    discard(group);
    Folders.delete(live(shard));
  }

  /** Returns a watch on its disk's free space. */
  public Headroom headroom(long minFreeBytes) {
    return new Headroom(Disk.REAL, path, minFreeBytes);
  }

  @Override
  public void close() throws IOException {
    folder.close();
  }

  private void discard(Path part) throws IOException {
    Path bin = path.resolve("discarded");
    Folders.delete(bin);
    Files.move(part, bin, ATOMIC_MOVE);
    Disk.REAL.syncFolder(path);
    Folders.delete(bin);
  }
}
