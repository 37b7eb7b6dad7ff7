package dev.optime.engine.session;

import dev.optime.wire.Request;

/**
 * Counts the requests that a session has read but not yet run, and says when to stop reading.
 *
 * <p>Stopping is right while the queues move. But a queue may wait for a lock whose holder's commit
 * is still unread on the same socket, so one that stands still is allowed to grow, up to a limit.
 * The session's lane owns it.
 */
final class Backlog {
  private static final long PAUSE_BYTES = 4 << 20;

  /** What a decoded request takes on the heap beyond its frame's bytes. */
  private static final int REQUEST_OVERHEAD_BYTES = 64;

  private static final int KEY_OVERHEAD_BYTES = 24;

  private final long maxBytes;
  private final Runnable resume;
  private long allowedBytes = PAUSE_BYTES;
  private long bytes;
  private boolean moved;

  Backlog(long maxBytes, Runnable resume) {
    this.maxBytes = PAUSE_BYTES + maxBytes;
    this.resume = resume;
  }

  static int weigh(Request request, int frameBytes) {
    int keys = request instanceof Request.Read read ? read.keys().size() : 0;
    return frameBytes + REQUEST_OVERHEAD_BYTES + keys * KEY_OVERHEAD_BYTES;
  }

  boolean full() {
    return bytes > allowedBytes;
  }

  void queued(int weight) {
    bytes += weight;
  }

  void taken(int weight) {
    boolean wasFull = full();
    bytes -= weight;
    moved = true;
    if (bytes <= PAUSE_BYTES) {
      allowedBytes = PAUSE_BYTES;
    }
    if (wasFull && !full()) {
      resume.run();
    }
  }

  /** To be called at intervals. Returns true if the queues are stuck at their limit. */
  boolean checkStuck() {
    boolean stuck = full() && !moved;
    moved = false;
    if (!stuck || bytes > maxBytes) {
      return stuck;
    }
    allowedBytes = Math.min(maxBytes, 2 * bytes);
    resume.run();
    return false;
  }
}
