package dev.optime.engine.cluster;

import dev.optime.engine.log.Redo;
import dev.optime.engine.store.Inspection;
import dev.optime.engine.store.Inspection.Finding;
import dev.optime.engine.store.MemberFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.raftlog.segmented.LogSegmentPath;
import org.apache.ratis.server.storage.RaftStorageDirectory;

/** Checks a member's copy of one shard while no server is running, and changes nothing. */
public final class Audit {

  private final Path group;
  private final String name;
  private long snapshotIndex = RaftLog.INVALID_LOG_INDEX;

  private Audit(Path group, int shard) {
    this.group = group;
    this.name = "shard " + shard;
  }

  /** Returns an audit of each shard that the folder has. */
  public static List<Audit> of(MemberFolder folder) throws IOException {
    MemberFolder.Label label = folder.label();
    if (label == null) {
      return List.of();
    }
    Identity identity = new Identity(label.cluster(), label.shards());
    return IntStream.range(0, label.shards())
        .mapToObj(shard -> new Audit(identity.folder(folder, shard), shard))
        .filter(audit -> Files.exists(audit.group))
        .toList();
  }

  /** Checks the snapshot, whose rows go to {@code target}, and the log that follows it. */
  public List<Finding> run(Redo.Target target) throws IOException {
    List<Finding> findings = new ArrayList<>();
    Snapshots snapshots = new Snapshots(group.resolve(RaftStorageDirectory.STATE_MACHINE_DIR_NAME));
    TermIndex last = snapshots.newest();
    if (last != null) {
      snapshotIndex = last.getIndex();
      Path snapshot = snapshots.folder(last);
      findings.add(Inspection.store(name + ", snapshot", snapshot, target));
      findings.add(
          Inspection.inspect(
              name + ", roster",
              () -> Snapshots.markOf(snapshot).roster().members().size() + " members"));
    }
    findings.add(Inspection.inspect(name + ", log", this::readLog));
    return findings;
  }

  private String readLog() throws IOException {

    long next = snapshotIndex + 1;
    for (LogSegmentPath segment :
        Segments.in(group.resolve(RaftStorageDirectory.CURRENT_DIR_NAME))) {
      long first = Segments.firstIndex(segment);
      if (first > next) {
        throw new IOException(
            "entries " + next + " to " + (first - 1) + " are missing before " + segment.getPath());
      }
      next = Math.max(next, Segments.nextIndex(segment));
    }
    return String.format(
        Locale.ROOT, "%,d entries for the next start to apply", next - snapshotIndex - 1);
  }
}
