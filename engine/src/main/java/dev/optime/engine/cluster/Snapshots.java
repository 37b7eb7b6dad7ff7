package dev.optime.engine.cluster;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.util.Objects.requireNonNull;

import dev.optime.engine.log.Disk;
import dev.optime.engine.store.Folders;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.storage.FileInfo;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.statemachine.SnapshotInfo;
import org.apache.ratis.statemachine.SnapshotRetentionPolicy;
import org.apache.ratis.statemachine.StateMachineStorage;
import org.apache.ratis.statemachine.impl.FileListSnapshotInfo;
import org.jspecify.annotations.Nullable;

/**
 * A replica's latest snapshot: a RocksDB checkpoint and a {@link Mark}, in a folder named after the
 * last entry that it covers. Ratis sends its files to a member that is too far behind, and replaces
 * their parent folder there. One thread changes it at a time, and any may look.
 */
final class Snapshots implements StateMachineStorage {
  private static final Pattern NAME = Pattern.compile("([0-9]{1,18})_([0-9]{1,18})");
  private static final String DRAFT = "new";
  private static final String MARK = "mark";

  private final Path parent;
  private volatile @Nullable SnapshotInfo latest;

  /** Fills a folder that does not exist yet with a checkpoint, and syncs it. */
  interface Source {
    void copyTo(Path folder) throws IOException;
  }

  Snapshots(Path parent) {
    this.parent = parent;
  }

  /** Finds the latest, and deletes the rest. Returns its folder, or null if there is none. */
  @Nullable Path load() throws IOException {
    TermIndex newest = newest();
    if (newest == null) {
      return null;
    }
    Disk.REAL.syncFolder(requireNonNull(parent.getParent()));
    publish(newest);
    return folder(newest);
  }

  /** Returns the last entry that the latest on disk covers, and changes nothing. */
  @Nullable TermIndex newest() throws IOException {
    return Disk.REAL.list(parent).stream()
        .map(NAME::matcher)
        .filter(Matcher::matches)
        .map(
            parts ->
                TermIndex.valueOf(Long.parseLong(parts.group(1)), Long.parseLong(parts.group(2))))
        .max(Comparator.comparingLong(TermIndex::getIndex))
        .orElse(null);
  }

  /**
   * Finishes what a crash interrupted: Ratis moves the old folder aside, and then the new one in.
   */
  void recoverReplacement() throws IOException {
    Path group = requireNonNull(parent.getParent());
    for (String name : Disk.REAL.list(group)) {
      if (name.startsWith(parent.getFileName() + ".tmp")) {
        if (Disk.REAL.list(parent).isEmpty()) {
          Files.move(group.resolve(name), parent, ATOMIC_MOVE);
        } else {
          Folders.delete(group.resolve(name));
        }
      }
    }
  }

  static Mark markOf(Path snapshot) throws IOException {
    return Mark.read(snapshot.resolve(MARK));
  }

  void create(TermIndex last, Mark mark, Source source) throws IOException {
    Path draft = parent.resolve(DRAFT);
    Folders.delete(draft);
    source.copyTo(draft);
    mark.write(draft.resolve(MARK));
    Disk.REAL.syncFolder(draft);
    Files.move(draft, folder(last), ATOMIC_MOVE);
    Disk.REAL.syncFolder(parent);
    publish(last);
  }

  /** Returns the last entry that the latest covers, or -1. */
  long index() {
    SnapshotInfo info = latest;
    return info == null ? RaftLog.INVALID_LOG_INDEX : info.getIndex();
  }

  @Override
  public @Nullable SnapshotInfo getLatestSnapshot() {
    return latest;
  }

  @Override
  public void init(RaftStorage storage) {}

  @Override
  public void format() {}

  /** Does nothing, since a new snapshot deletes the old. */
  @Override
  public void cleanupOldSnapshots(SnapshotRetentionPolicy policy) {}

  private void publish(TermIndex last) throws IOException {
    Path folder = folder(last);
    List<FileInfo> files = new ArrayList<>();
    for (String name : Disk.REAL.list(folder)) {
      // Ratis leaves a digest beside each file that it receives, and makes its own when it sends.
      if (!name.endsWith(".md5")) {
        files.add(new FileInfo(folder.resolve(name), null));
      }
    }
    latest = new FileListSnapshotInfo(files, last);
    for (String name : Disk.REAL.list(parent)) {
      if (!parent.resolve(name).equals(folder)) {
        Folders.delete(parent.resolve(name));
      }
    }
  }

  Path folder(TermIndex last) {
    return parent.resolve(last.getTerm() + "_" + last.getIndex());
  }
}
