package dev.optime.engine.log;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The records that the follower has not taken yet, in a chain of reused chunks and laid out as on
 * disk. Appenders add at the tail; the writer and, behind it, the drainer each move a cursor along
 * the chain. The monitor guards the chain and the counts. Bytes once appended do not change, so
 * both read them outside it.
 */
final class Backlog {
  /** Each record follows its length. */
  static final int LENGTH_BYTES = Integer.BYTES;

  static final int MAX_UNSYNCED_BYTES = 16 << 20;
  static final int MAX_UNDRAINED_BYTES = 16 << 20;

  /** A group stops with the chunk that takes it past this. */
  static final int MAX_GROUP_BYTES = 4 << 20;

  private static final int CHUNK_BYTES = 128 << 10;
  private static final int MAX_FREE_CHUNKS = 32;
  private static final VarHandle LENGTH =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);

  /** Whole records that lie next to each other. */
  @SuppressWarnings("ArrayRecordComponent") // A view of a buffer, which is never compared.
  record Span(byte[] bytes, int offset, int length) {
    /** Returns whether it is exactly so many records, each of the length that it claims. */
    boolean holds(int records) {
      int end = offset + length;
      int found = 0;
      for (int at = offset; at < end; found++) {
        int recordBytes = end - at < LENGTH_BYTES ? -1 : (int) LENGTH.get(bytes, at);
        if (recordBytes < 0 || recordBytes > end - at - LENGTH_BYTES) {
          return false;
        }
        at += LENGTH_BYTES + recordBytes;
      }
      return found == records;
    }

    /** Hands {@code follower} the records, but for the first {@code skip}. */
    void feed(Follower follower, long skip) throws IOException {
      for (int at = offset; at < offset + length; ) {
        int recordBytes = (int) LENGTH.get(bytes, at);
        at += LENGTH_BYTES;
        if (skip-- <= 0) {
          follower.accept(bytes, at, recordBytes);
        }
        at += recordBytes;
      }
    }
  }

  /** The records that share a sync. */
  record Group(List<Span> spans, int bytes, long lastPosition) {}

  private static final class Chunk {
    final byte[] bytes;
    int size;
    long lastPosition;
    @Nullable Chunk next;

    Chunk(int capacity) {
      bytes = new byte[capacity];
    }
  }

  private final Deque<Chunk> free = new ArrayDeque<>();
  private Chunk tail = new Chunk(CHUNK_BYTES);
  private Chunk writeChunk = tail;
  private int writeOffset;
  private Chunk drainChunk = tail;
  private int drainOffset;
  private long unsyncedBytes;
  private long undrainedBytes;
  private volatile long appendedPosition;
  private volatile boolean congested;

  Backlog(long position) {
    appendedPosition = position;
  }

  long appendedPosition() {
    return appendedPosition;
  }

  boolean congested() {
    return congested;
  }

  synchronized long append(byte[] record, int length) {
    int bytes = LENGTH_BYTES + length;
    if (tail.bytes.length - tail.size < bytes) {
      extend(bytes);
    }
    Chunk chunk = tail;
    LENGTH.set(chunk.bytes, chunk.size, length);
    System.arraycopy(record, 0, chunk.bytes, chunk.size + LENGTH_BYTES, length);
    chunk.size += bytes;
    unsyncedBytes += bytes;
    if (unsyncedBytes > MAX_UNSYNCED_BYTES) {
      congested = true;
    }
    chunk.lastPosition = appendedPosition + 1;
    appendedPosition = chunk.lastPosition;
    return chunk.lastPosition;
  }

  private void extend(int bytes) {
    Chunk chunk =
        bytes > CHUNK_BYTES || free.isEmpty()
            ? new Chunk(Math.max(bytes, CHUNK_BYTES))
            : free.pop();
    tail.next = chunk;
    tail = chunk;
  }

  /** Returns the next records to write, or null if there are none. */
  synchronized @Nullable Group nextGroup() {
    List<Span> spans = new ArrayList<>(2);
    int bytes = 0;
    long lastPosition = 0;
    while (bytes < MAX_GROUP_BYTES) {
      if (writeOffset < writeChunk.size) {
        spans.add(new Span(writeChunk.bytes, writeOffset, writeChunk.size - writeOffset));
        bytes += writeChunk.size - writeOffset;
        writeOffset = writeChunk.size;
        lastPosition = writeChunk.lastPosition;
      }
      if (writeChunk.next == null) {
        break;
      }
      writeChunk = writeChunk.next;
      writeOffset = 0;
    }
    if (tail == writeChunk && writeOffset > CHUNK_BYTES) {
      // Move on from a large record's own chunk, so that an idle log does not hold on to it.
      extend(0);
      writeChunk = tail;
      writeOffset = 0;
    }
    return bytes == 0 ? null : new Group(spans, bytes, lastPosition);
  }

  /** Notes that a group is durable, and returns how many bytes now wait to be drained. */
  synchronized long synced(Group group) {
    unsyncedBytes -= group.bytes();
    undrainedBytes += group.bytes();
    updateCongestion();
    return undrainedBytes;
  }

  synchronized long undrainedBytes() {
    return undrainedBytes;
  }

  /** Returns the oldest durable records. There must be some. */
  synchronized Span nextDurable() {
    leaveDrainedChunk();
    int length = (int) Math.min(drainChunk.size - drainOffset, undrainedBytes);
    return new Span(drainChunk.bytes, drainOffset, length);
  }

  /** Drops what {@link #nextDurable} returned, and returns whether that ended congestion. */
  synchronized boolean drained(Span span) {
    drainOffset += span.length();
    undrainedBytes -= span.length();
    leaveDrainedChunk();
    boolean was = congested;
    updateCongestion();
    return was && !congested;
  }

  private void leaveDrainedChunk() {
    Chunk chunk = drainChunk;
    if (drainOffset < chunk.size || chunk == writeChunk) {
      return;
    }
    drainChunk = requireNonNull(chunk.next);
    drainOffset = 0;
    if (chunk.bytes.length == CHUNK_BYTES && free.size() < MAX_FREE_CHUNKS) {
      chunk.size = 0;
      chunk.next = null;
      free.push(chunk);
    }
  }

  private void updateCongestion() {
    congested = unsyncedBytes > MAX_UNSYNCED_BYTES || undrainedBytes > MAX_UNDRAINED_BYTES;
  }
}
