package dev.optime.engine.transaction;

import dev.optime.ErrorCode;
import dev.optime.engine.entry.Lane;
import dev.optime.engine.log.Log;
import dev.optime.wire.Reply.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * What the handlers of one lane share: the list of those that are open, the time, and the wait for
 * the disk. The lane owns it, except where a method says otherwise. A stream waits here for one
 * thing at a time, which bounds the queues.
 */
public final class Worker {
  private static final long MAX_IDLE_CHECK_MILLIS = 1000;

  final Sequencer sequencer;
  final Limits limits;
  private final Log log;
  private final Lane lane;

  private final PriorityQueue<Waiter> awaitingDisk = new PriorityQueue<>();
  private List<Runnable> awaitingRoom = new ArrayList<>();
  private volatile boolean awaitingLog;

  private @Nullable Handler oldest;
  private @Nullable Handler youngest;
  private volatile long horizon;
  private long nowMillis;
  private long nextIdleCheckMillis;

  private record Waiter(long position, Runnable then) implements Comparable<Waiter> {
    @Override
    public int compareTo(Waiter other) {
      return Long.compare(position, other.position);
    }
  }

  /** Makes the worker of {@code lane}. Its time starts at 0. */
  public Worker(Lane lane, Sequencer sequencer, Limits limits) {
    this.lane = lane;
    this.sequencer = sequencer;
    this.log = sequencer.log;
    this.limits = limits;
  }

  /** Returns its lane. Any thread. */
  public Lane lane() {
    return lane;
  }

  /** Returns the time of the last {@link #tick}. */
  public long nowMillis() {
    return nowMillis;
  }

  /**
   * Returns a stamp at or before the start of every transaction here, now or to come. Any thread.
   */
  public long horizon() {
    return horizon;
  }

  /** Runs {@code then}, within this call if it can, once the log is durable to {@code position}. */
  public void whenDurable(long position, Runnable then) {
    if (position > log.durablePosition() && !listen(position)) {
      awaitingDisk.add(new Waiter(position, then));
    } else {
      then.run();
    }
  }

  /** Tells it that the log has made progress. Any thread. */
  public void logProgressed() {
    if (awaitingLog) {
      lane.post(this::releaseWaiters);
    }
  }

  /** Tells it the time, which it should hear several times a second. */
  public void tick(long nowMillis) {
    this.nowMillis = nowMillis;
    if (nowMillis >= nextIdleCheckMillis) {
      nextIdleCheckMillis =
          nowMillis + Math.min(MAX_IDLE_CHECK_MILLIS, limits.idleTimeoutMillis() / 4);
      abortIdle();
    }
    horizon = oldest == null ? sequencer.clock.now() : oldest.beginStamp;
  }

  /** Aborts the transactions that began at or before {@code stamp}. */
  public void abortUpTo(long stamp, Failure reason) {
    for (Handler open = oldest; open != null && open.beginStamp <= stamp; open = open.younger) {
      open.transaction.doom(reason);
    }
  }

  /** Returns how many transactions here are suspended behind another. */
  public int waitingTransactions() {
    int waiting = 0;
    for (Handler open = oldest; open != null; open = open.younger) {
      waiting += open.transaction.undecided() && open.transaction.waiting() != null ? 1 : 0;
    }
    return waiting;
  }

  void whenLogHasRoom(Runnable then) {
    awaitingRoom.add(then);
    awaitingLog = true;
    if (!log.congested()) {
      lane.post(this::releaseWaiters);
    }
  }

  void opened(Handler handler) {
    handler.older = youngest;
    if (youngest == null) {
      oldest = handler;
    } else {
      youngest.younger = handler;
    }
    youngest = handler;
  }

  void closed(Handler handler) {
    if (handler.older == null) {
      oldest = handler.younger;
    } else {
      handler.older.younger = handler.younger;
    }
    if (handler.younger == null) {
      youngest = handler.older;
    } else {
      handler.younger.older = handler.older;
    }
    handler.older = null;
    handler.younger = null;
  }

  /** Asks to hear of the log's progress, and returns whether it got to the position first. */
  private boolean listen(long position) {
    if (awaitingLog) {
      return false;
    }
    awaitingLog = true;
    return position <= log.durablePosition();
  }

  private void releaseWaiters() {
    long durable = log.durablePosition();
    while (!awaitingDisk.isEmpty() && awaitingDisk.element().position() <= durable) {
      awaitingDisk.remove().then().run();
    }
    if (!awaitingRoom.isEmpty() && !log.congested()) {
      List<Runnable> released = awaitingRoom;
      awaitingRoom = new ArrayList<>();
      released.forEach(Runnable::run);
    }
    awaitingLog = !awaitingDisk.isEmpty() || !awaitingRoom.isEmpty();
  }

  private void abortIdle() {
    for (Handler open = oldest; open != null; open = open.younger) {
      if (nowMillis - limits.idleTimeoutMillis() > open.idleSinceMillis) {
        open.transaction.doom(
            new Failure(
                ErrorCode.IDLE_TIMEOUT,
                "the transaction was idle for longer than idleTimeoutMillis, "
                    + limits.idleTimeoutMillis()));
      }
    }
  }
}
