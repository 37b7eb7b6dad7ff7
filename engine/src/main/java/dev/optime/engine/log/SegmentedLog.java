package dev.optime.engine.log;

import static dev.optime.engine.log.Disk.BLOCK_BYTES;
import static java.util.Objects.requireNonNull;

import dev.optime.engine.log.Backlog.Group;
import dev.optime.engine.log.Backlog.Span;
import dev.optime.engine.log.Segments.Segment;
import java.io.Closeable;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The log on a local disk. It has no threads: its work comes as steps, in three roles.
 *
 * <ul>
 *   <li>The writer calls {@link #write} and {@link #sync} in turn, and owns the plain fields.
 *   <li>The keeper calls {@link #maintain}.
 *   <li>The drainer calls {@link #drain} and {@link #release}.
 * </ul>
 *
 * A server gives each role a thread; a simulation plays all three in any order. Whoever catches an
 * exception from a step must pass it to {@link #fail}.
 */
public final class SegmentedLog implements Log, Closeable {
  private static final Logger LOGGER = LoggerFactory.getLogger(Recovery.class);

  /** A group of up to this size takes one write. */
  private static final int WRITE_BUFFER_BYTES = 1 << 20;

  /** The drainer is left alone until there is this much for it. */
  private static final int DRAIN_BYTES = 1 << 20;

  /** How the log tells each role that it has work. None may block. */
  public record Wakeups(Runnable writer, Runnable keeper, Runnable drainer) {
    /** For a caller that runs the steps when it sees fit. */
    public static final Wakeups NONE = new Wakeups(() -> {}, () -> {}, () -> {});
  }

  private final Segments segments;
  private final Backlog backlog;
  private final Follower follower;
  private final Listener listener;
  private final Wakeups wakeups;
  private final AtomicBoolean failed = new AtomicBoolean();
  private final BlockWriter blocks;
  private final CRC32C crc = new CRC32C();
  private Segment segment;
  private @Nullable Group unsynced;
  private volatile long writtenPosition;
  private volatile long writtenBytes;
  private volatile long durablePosition;

  private SegmentedLog(
      LogFolder folder, Segments segments, Follower follower, Listener listener, Wakeups wakeups) {
    this.blocks = folder.blockWriter(WRITE_BUFFER_BYTES);
    this.segments = segments;
    this.follower = follower;
    this.listener = listener;
    this.wakeups = wakeups;
    long position = follower.position();
    backlog = new Backlog(position);
    writtenPosition = position;
    durablePosition = position;
    segment = requireNonNull(segments.take(position));
    blocks.moveTo(segment.output(), BLOCK_BYTES);
    wakeups.keeper().run();
  }

  /** Creates an empty log in a folder that exists. */
  public static void create(LogFolder folder) throws IOException {
    Manifest.EMPTY.write(folder.disk(), folder.path(), new BlockWriter(BLOCK_BYTES));
  }

  /** Deletes the files that the log does not need, if the disk is too full to recover it. */
  public static void makeRoom(LogFolder folder) throws IOException {
    Segments.makeRoom(folder);
  }

  /**
   * Recovers a log. On return {@code follower} holds all of it durably.
   *
   * @throws IOException naming the file and the offset, if the log is damaged
   */
  public static SegmentedLog open(
      LogFolder folder, Follower follower, Listener listener, Wakeups wakeups) throws IOException {
    Manifest manifest = Manifest.read(folder.disk(), folder.path());
    String tornTail = Recovery.replay(folder, manifest, follower);
    if (tornTail != null) {
      LOGGER.warn("Recovering: {}", tornTail);
    }

    // After a failed sync, what was just read may exist only in the page cache. So it is made
    // durable in new files, the store's, and no segment is used again.
    follower.checkpoint();
    Segments segments = new Segments(folder, manifest, follower.position());
    return new SegmentedLog(folder, segments, follower, listener, wakeups);
  }

  /**
   * Reads a log as {@link #open} does, but changes nothing. Returns a remark on the last group, if
   * that is torn.
   */
  public static @Nullable String check(LogFolder folder, Follower follower) throws IOException {
    return Recovery.replay(folder, Manifest.read(folder.disk(), folder.path()), follower);
  }

  @Override
  public long append(byte[] record, int length) {
    return backlog.append(record, length);
  }

  @Override
  public void flush() {
    if (backlog.appendedPosition() > writtenPosition) {
      wakeups.writer().run();
    }
  }

  @Override
  public long appendedPosition() {
    return backlog.appendedPosition();
  }

  @Override
  public long durablePosition() {
    return durablePosition;
  }

  @Override
  public boolean congested() {
    return backlog.congested();
  }

  /** Writes the waiting records as one group, and returns whether {@link #sync} is now due. */
  public boolean write() throws IOException {
    if (unsynced != null) {
      return true; // Recovery relies on there never being two unsynced groups.
    }
    Group group = failed() ? null : backlog.nextGroup();
    if (group == null) {
      return false;
    }
    writtenPosition = group.lastPosition();
    int bytes = GroupHeader.BYTES + group.bytes();
    if (blocks.offset() + bytes > segment.capacityBytes() && blocks.offset() > BLOCK_BYTES) {
      roll();
    }
    crc.reset();
    for (Span span : group.spans()) {
      crc.update(span.bytes(), span.offset(), span.length());
    }
    int records = (int) (group.lastPosition() - durablePosition);
    GroupHeader header =
        new GroupHeader(durablePosition + 1, records, group.bytes(), (int) crc.getValue());
    blocks.put(header.encode(segment.salt(), blocks.offset()), 0, GroupHeader.BYTES);
    for (Span span : group.spans()) {
      blocks.put(span.bytes(), span.offset(), span.length());
    }
    blocks.write();
    long total = writtenBytes + bytes;
    writtenBytes = total;
    unsynced = group;
    return true;
  }

  /** Moves to the spare. If that is late, this file grows instead: slower, but nobody waits. */
  private void roll() throws IOException {
    Segment next = segments.take(durablePosition);
    if (next != null) {
      Segment full = segment;
      segment = next;
      blocks.moveTo(next.output(), BLOCK_BYTES);
      full.output().close();
      wakeups.keeper().run();
    }
  }

  /** Makes the written group durable, if there is one, and tells the listener. */
  public void sync() throws IOException {
    Group group = unsynced;
    if (group == null || failed()) {
      return;
    }
    segment.output().sync();
    unsynced = null;
    durablePosition = group.lastPosition();
    long undrainedBytes = backlog.synced(group);
    listener.progressed();
    if (undrainedBytes >= DRAIN_BYTES) {
      wakeups.drainer().run();
    }
    if (group.bytes() >= Backlog.MAX_GROUP_BYTES) {
      flush(); // The group stopped at its limit, and may have left flushed records behind.
    }
  }

  /** Retires the segments that were released, and prepares the next one. */
  public void maintain() throws IOException {
    if (!failed()) {
      segments.maintain();
    }
  }

  /** Hands the follower the records that are durable by now. */
  public void drain() throws IOException {
    for (long bytes = backlog.undrainedBytes(); bytes > 0; ) {
      Span span = backlog.nextDurable();
      span.feed(follower, 0);
      bytes -= span.length();
      if (backlog.drained(span)) {
        listener.progressed();
      }
    }
  }

  /** Has the follower make a checkpoint, and gives up the segments that this covers. */
  public void release() throws IOException {
    follower.checkpoint();
    segments.release(follower.position());
    wakeups.keeper().run();
  }

  /** Returns how many bytes have gone into segments since the log was opened. */
  public long writtenBytes() {
    return writtenBytes;
  }

  /**
   * Stops the log for good, and tells the listener of the first cause. There is no second try,
   * because a sync that succeeds after one that failed says nothing about the earlier data.
   */
  public void fail(Throwable cause) {
    if (failed.compareAndSet(false, true)) {
      listener.failed(cause);
    }
  }

  /** Returns whether {@link #fail} was called. */
  public boolean failed() {
    return failed.get();
  }

  /** Closes the files, and syncs nothing. No step may be under way. */
  @Override
  public void close() throws IOException {
    try (segments) {
      segment.output().close();
    }
  }
}
