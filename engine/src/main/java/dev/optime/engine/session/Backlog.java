package dev.optime.engine.session;

import dev.optime.ErrorCode;
import dev.optime.wire.Request;
import dev.optime.wire.WireException;

/**
 * Counts what a socket holds in memory: the requests that were read but have not run, a frame that
 * has partly arrived, and the replies that have not left. It says when to stop reading.
 *
 * <p>Stopping is right while the queues move. But a queue may wait for a lock whose holder's commit
 * is still unread on the same socket, so one that stands still is allowed to grow, up to a limit.
 * The session's lane owns it.
 */
public final class Backlog {
  private static final long PAUSE_BYTES = 4 << 20;

  /** What a decoded request takes on the heap beyond its frame's bytes. */
  private static final int REQUEST_OVERHEAD_BYTES = 64;

  private static final int KEY_OVERHEAD_BYTES = 24;

  private final Room room;
  private final Runnable resume;
  private final long pauseBytes;
  private final Pool.Share queues;
  private final Pool.Share partialFrame;
  private final Pool.Share replies;
  private final Pool.Share parkedReplies;
  private long allowedBytes;
  private long bytes;
  private long parkedBytes;
  private boolean moved;
  private boolean closed;

  /** Whether the queues took all sockets together past their limit, and have not shrunk since. */
  private boolean crowded;

  /** Makes one that calls {@code resume} when reading may go on. */
  public Backlog(Room room, Runnable resume) {
    this.room = room;
    this.resume = resume;
    this.pauseBytes = Math.min(PAUSE_BYTES, room.maxQueuedBytes);
    this.allowedBytes = pauseBytes;
    this.queues = room.requests.new Share();
    this.partialFrame = room.requests.new Share();
    this.replies = room.replies.new Share();
    this.parkedReplies = room.replies.new Share();
  }

  /**
   * Notes how much of the next frame has arrived. To wait for room instead could last for ever,
   * since the frames that have the room may all be waiting too.
   *
   * @throws WireException if there is no room for it
   */
  public void holdPartialFrame(int frameBytes) {
    if (!closed && !partialFrame.hold(frameBytes)) {
      throw new WireException(
          ErrorCode.BUFFERS_FULL,
          "the unfinished requests of all sockets take more than requestBytes, "
              + room.requests.maxBytes);
    }
  }

  /** Notes how many bytes wait to be sent. Returns false if there is no room for them. */
  public boolean holdReplies(long unsentBytes) {
    return closed || replies.hold(unsentBytes);
  }

  /**
   * Counts a reply that waits for room in, or out. Returns false if there is none for it here
   * either.
   */
  boolean parkReply(long bytes) {
    parkedBytes += bytes;
    return closed || parkedReplies.hold(parkedBytes);
  }

  static int weigh(Request request, int frameBytes) {
    int keys = request instanceof Request.Read read ? read.keys().size() : 0;
    return frameBytes + REQUEST_OVERHEAD_BYTES + keys * KEY_OVERHEAD_BYTES;
  }

  /** Returns whether reading should stop. */
  public boolean full() {
    return crowded || bytes > allowedBytes;
  }

  void queued(int weight) {
    bytes += weight;
    partialFrame.hold(0); // It is whole now, and must not count twice.
    crowded |= !queues.hold(bytes);
  }

  void taken(int weight) {
    boolean wasFull = full();
    bytes -= weight;
    queues.hold(bytes);
    moved = true;
    crowded &= bytes >= Pool.ALLOWANCE_BYTES;
    if (bytes <= pauseBytes) {
      allowedBytes = pauseBytes;
    }
    if (wasFull && !full()) {
      resume.run();
    }
  }

  /** To be called at intervals. Returns true if the queues are stuck at their limit. */
  public boolean checkStuck() {
    boolean stuck = full() && !moved;
    moved = false;
    if (!stuck || bytes > room.maxQueuedBytes || (crowded && room.requests.spent())) {
      return stuck;
    }
    crowded = false;
    allowedBytes = Math.min(room.maxQueuedBytes, Math.max(pauseBytes, 2 * bytes));
    resume.run();
    return false;
  }

  /** Gives everything back, once the queues have been dropped. */
  public void close() {
    closed = true;
    queues.hold(0);
    partialFrame.hold(0);
    replies.hold(0);
    parkedReplies.hold(0);
  }
}
