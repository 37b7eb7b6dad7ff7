package dev.optime.engine.log;

import static dev.optime.engine.log.Disk.BLOCK_BYTES;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one spare segment ready for the writer, and retires those that are no longer needed. A
 * spare has all its blocks written, so syncing a group in it changes no file-system metadata.
 *
 * <p>The thread that calls {@link #maintain} owns this, except for {@link #take} and {@link
 * #release}.
 */
final class Segments implements Closeable {
  /** Enough to cover what a checkpoint frees, so that a steady load creates no files. */
  private static final int MAX_FREE_SEGMENTS = 6;

  /** Zeros go out in pieces, so that a commit's write never queues behind many megabytes. */
  private static final int FILL_BYTES = 256 << 10;

  /** More than the store writes when it takes in a whole log. */
  private static final long RECOVERY_BYTES = 256L << 20;

  /** A file that is in the manifest and open for writing. */
  record Segment(long number, long salt, int capacityBytes, Disk.Output output) {}

  private record Started(long number, int capacityBytes, long basePosition) {}

  private final LogFolder folder;
  private final Disk disk;
  private final BlockWriter blocks;
  private final Queue<Started> justStarted = new ConcurrentLinkedQueue<>();
  private final Deque<Started> started = new ArrayDeque<>();
  private final Deque<Path> free = new ArrayDeque<>();

  /** The files of earlier runs. Freeing their blocks is slow, so a start does not wait for it. */
  private final Deque<Path> leftovers;

  private volatile @Nullable Segment spare;
  private volatile long releasedPosition;
  private Manifest manifest;
  private int nextCapacityBytes;

  /** Replaces the log that {@code old} describes by an empty one that follows {@code position}. */
  Segments(LogFolder folder, Manifest old, long position) throws IOException {
    this.folder = folder;
    disk = folder.disk();
    blocks = folder.blockWriter(FILL_BYTES);
    nextCapacityBytes = folder.firstSegmentBytes();
    manifest = new Manifest(old.lastSegment() + 1, old.lastSegment(), position);
    manifest.write(disk, folder.path(), blocks);
    leftovers = leftovers(folder, manifest);
    Path first = folder.segment(manifest.firstSegment());
    if (leftovers.remove(first)) {
      disk.delete(first);
    }
    prepareSpare();
  }

  static void makeRoom(LogFolder folder) throws IOException {
    Disk disk = folder.disk();
    if (disk.freeBytes(folder.path()) < RECOVERY_BYTES) {
      Manifest manifest = Manifest.read(disk, folder.path());
      disk.syncFolder(folder.path()); // Or a power cut could bring back a manifest that lists them.
      for (Path file : leftovers(folder, manifest)) {
        disk.delete(file);
      }
    }
  }

  private static Deque<Path> leftovers(LogFolder folder, Manifest manifest) throws IOException {
    Deque<Path> files = new ArrayDeque<>();
    for (String name : folder.disk().list(folder.path())) {
      if (name.matches("[0-9]{12,}\\.(log|free)")) {
        files.add(folder.path().resolve(name));
      }
    }
    for (long number = manifest.firstSegment(); number <= manifest.lastSegment(); number++) {
      files.remove(folder.segment(number));
    }
    return files;
  }

  /** Gives the writer the spare, if it is ready, for the records after {@code basePosition}. */
  @Nullable Segment take(long basePosition) {
    Segment segment = spare;
    if (segment != null) {
      justStarted.add(new Started(segment.number(), segment.capacityBytes(), basePosition));
      spare = null;
    }
    return segment;
  }

  /** Notes that the records up to {@code position} are safe elsewhere. */
  void release(long position) {
    releasedPosition = position;
  }

  /** Does whatever {@link #take} and {@link #release} have left to do. */
  void maintain() throws IOException {
    while (!leftovers.isEmpty()) {
      disk.delete(leftovers.remove());
    }
    retire();
    if (spare == null) {
      prepareSpare();
    }
  }

  private void retire() throws IOException {
    for (Started next = justStarted.poll(); next != null; next = justStarted.poll()) {
      started.add(next);
    }
    Started first = started.peek();
    for (Started candidate : started) {
      if (candidate.basePosition() <= releasedPosition) {
        first = candidate;
      }
    }
    if (first == null || first.number() == manifest.firstSegment()) {
      return;
    }
    publish(new Manifest(first.number(), manifest.lastSegment(), first.basePosition()));
    while (started.element().number() < first.number()) {
      recycleOrDelete(started.remove());
    }
  }

  private void recycleOrDelete(Started segment) throws IOException {
    Path file = folder.segment(segment.number());
    if (segment.capacityBytes() == folder.fullSegmentBytes()
        && free.size() < MAX_FREE_SEGMENTS
        && size(file) <= 2L * folder.fullSegmentBytes()) {
      Path freed = folder.freeSegment(segment.number());
      disk.rename(file, freed);
      free.add(freed);
    } else {
      disk.delete(file);
    }
  }

  private long size(Path file) throws IOException {
    try (Disk.Input input = disk.read(file)) {
      return input.size();
    }
  }

  private void prepareSpare() throws IOException {
    long number = manifest.lastSegment() + 1;
    long salt = folder.salts().nextLong() | 1; // Never zero, which unwritten space is full of.
    int capacityBytes = nextCapacityBytes;
    nextCapacityBytes = Math.min(2 * capacityBytes, folder.fullSegmentBytes());
    Path file = folder.segment(number);
    Path recycled = free.poll();
    if (recycled != null) {
      disk.rename(recycled, file);
    }
    try (Disk.Output output = disk.write(file)) {
      FileHeader.SEGMENT.write(output, blocks, number, salt, capacityBytes);
      if (recycled == null) {
        blocks.moveTo(output, BLOCK_BYTES);
        while (blocks.offset() < capacityBytes) {
          blocks.putZeroBlock();
        }
        blocks.write();
      }
      output.sync();
    }
    disk.syncFolder(folder.path());
    publish(new Manifest(manifest.firstSegment(), number, manifest.basePosition()));
    spare = new Segment(number, salt, capacityBytes, disk.write(file));
  }

  private void publish(Manifest next) throws IOException {
    next.write(disk, folder.path(), blocks);
    manifest = next;
  }

  @Override
  public void close() throws IOException {
    Segment segment = spare;
    if (segment != null) {
      segment.output().close();
    }
  }
}
