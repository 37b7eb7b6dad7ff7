package dev.optime.engine.log;

import java.nio.file.Path;
import java.util.Locale;
import java.util.random.RandomGenerator;

/**
 * Where a log keeps its files, and how it makes them.
 *
 * @param salts the source of the segments' salts, which clients must not be able to predict
 * @param firstSegmentBytes the size of the first segment after a start; each next one is double
 * @param fullSegmentBytes the size at which segments stop growing and start being recycled
 */
public record LogFolder(
    Disk disk, Path path, RandomGenerator salts, int firstSegmentBytes, int fullSegmentBytes) {
  private static final int FIRST_SEGMENT_BYTES = 256 << 10;
  private static final int FULL_SEGMENT_BYTES = 16 << 20;

  /** Uses a server's segment sizes. */
  public LogFolder(Disk disk, Path path, RandomGenerator salts) {
    this(disk, path, salts, FIRST_SEGMENT_BYTES, FULL_SEGMENT_BYTES);
  }

  /** A buffer larger than a segment would only make a small log slow to open. */
  BlockWriter blockWriter(int maxBufferBytes) {
    return new BlockWriter(Math.min(maxBufferBytes, fullSegmentBytes));
  }

  Path segment(long number) {
    return path.resolve(String.format(Locale.ROOT, "%012d.log", number));
  }

  Path freeSegment(long number) {
    return path.resolve(String.format(Locale.ROOT, "%012d.free", number));
  }
}
