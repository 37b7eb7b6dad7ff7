package dev.optime.client;

import dev.optime.wire.Request;
import dev.optime.wire.WireWriter;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** The encoded requests that one socket has yet to take. Its monitor guards it. */
final class Outbox {
  /** The backlog above which blocking callers wait. */
  static final int WAIT_BYTES = 4 << 20;

  /** The backlog above which asynchronous calls fail: a whole transaction, and its framing. */
  static final int MAX_BYTES = 192 << 20;

  /** A backlog is kept in pieces, so that it never needs one huge array. */
  private static final int CHUNK_BYTES = 64 << 10;

  private final ArrayDeque<ByteBuffer> chunks = new ArrayDeque<>();
  private final WireWriter tail = new WireWriter();
  private final Queue<Thread> waiters = new ConcurrentLinkedQueue<>();
  private volatile long backlog;
  private long taken;
  private boolean closed;

  /** Encodes {@code requests}, the last of which {@code call} waits for. */
  synchronized void append(int stream, List<? extends Request> requests, @Nullable Call<?> call) {
    if (closed) {
      return;
    }
    long bytes = backlog;
    for (int i = 0; i < requests.size(); i++) {
      int before = tail.size();
      tail.frame(stream, requests.get(i));
      bytes += tail.size() - before;
      if (tail.size() >= CHUNK_BYTES) {
        seal();
      }
    }
    backlog = bytes;
    if (call != null) {
      call.endOffset = taken + bytes;
    }
  }

  private void seal() {
    chunks.addLast(ByteBuffer.wrap(Arrays.copyOf(tail.array(), tail.size())));
    tail.clear();
  }

  long backlog() {
    return backlog;
  }

  /** Returns whether all of a call's request has left, so that the server may have it. */
  synchronized boolean hasSent(Call<?> call) {
    return call.endOffset <= taken;
  }

  /** Moves as many bytes as fit into {@code target}. */
  void drainTo(ByteBuffer target) {
    move(target);
    if (backlog <= WAIT_BYTES && !waiters.isEmpty()) {
      waiters.forEach(LockSupport::unpark);
    }
  }

  private synchronized void move(ByteBuffer target) {
    int start = target.position();
    while (target.hasRemaining() && !chunks.isEmpty()) {
      ByteBuffer chunk = chunks.getFirst();
      int length = Math.min(chunk.remaining(), target.remaining());
      target.put(chunk.slice(chunk.position(), length));
      if (!chunk.position(chunk.position() + length).hasRemaining()) {
        chunks.removeFirst();
      }
    }
    if (chunks.isEmpty() && tail.size() <= target.remaining()) {
      target.put(tail.array(), 0, tail.size());
      tail.clear();
    }
    taken += target.position() - start;
    backlog = backlog - (target.position() - start);
  }

  /** Waits for the backlog to shrink. Returns false after an interrupt or at the deadline. */
  boolean awaitRoom(long deadline) {
    Thread thread = Thread.currentThread();
    waiters.add(thread);
    try {
      while (backlog > WAIT_BYTES) {
        long left = deadline - System.nanoTime();
        if (left <= 0 || thread.isInterrupted()) {
          return false;
        }
        LockSupport.parkNanos(this, left);
      }
      return true;
    } finally {
      waiters.remove(thread);
    }
  }

  /** Drops the backlog and whatever comes later, which makes {@link #hasSent} final. */
  void close() {
    synchronized (this) {
      closed = true;
      chunks.clear();
      tail.clear();
      backlog = 0;
    }
    waiters.forEach(LockSupport::unpark);
  }
}
