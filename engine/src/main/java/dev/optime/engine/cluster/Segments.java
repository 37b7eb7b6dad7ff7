package dev.optime.engine.cluster;

import dev.optime.engine.log.Disk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.apache.ratis.server.RaftServerConfigKeys.Log.CorruptionPolicy;
import org.apache.ratis.server.raftlog.segmented.LogSegment;
import org.apache.ratis.server.raftlog.segmented.LogSegmentPath;
import org.apache.ratis.util.SizeInBytes;

/** Reads the files of a Raft log that Ratis has not opened. */
final class Segments {
  private static final SizeInBytes MAX_ENTRY = SizeInBytes.valueOf(2L * RaftEntry.MAX_BODY_BYTES);

  private Segments() {}

  /** Returns those in a folder, in order. */
  static List<LogSegmentPath> in(Path folder) throws IOException {
    return Disk.REAL.list(folder).stream()
        .map(file -> LogSegmentPath.matchLogSegment(folder.resolve(file)))
        .filter(Objects::nonNull)
        .sorted(Comparator.comparingLong(Segments::firstIndex))
        .toList();
  }

  static long firstIndex(LogSegmentPath segment) {
    return Long.parseLong(
        String.valueOf(segment.getPath().getFileName()).replaceAll("^\\D+|-.*", ""));
  }

  /** Checks a segment's checksums, and returns the index that follows its last entry. */
  static long nextIndex(LogSegmentPath segment) throws IOException {
    try {
      return firstIndex(segment)
          + LogSegment.readSegmentFile(
              segment.getPath().toFile(),
              segment.getStartEnd(),
              MAX_ENTRY,
              CorruptionPolicy.EXCEPTION,
              null,
              entry -> {});
    } catch (IOException | IllegalStateException e) {
      throw new IOException(segment.getPath() + " is damaged: " + e.getMessage(), e);
    }
  }

  /**
   * Deletes a log that ends before the snapshot does. A crash just after a snapshot has come in
   * leaves one, and Ratis could then append nothing to it.
   */
  static void dropIfBehind(Path folder, long snapshotIndex) throws IOException {
    List<LogSegmentPath> all = in(folder);
    if (!all.isEmpty() && nextIndex(all.get(all.size() - 1)) <= snapshotIndex) {
      for (LogSegmentPath segment : all) {
        Files.delete(segment.getPath());
      }
      Disk.REAL.syncFolder(folder);
    }
  }
}
