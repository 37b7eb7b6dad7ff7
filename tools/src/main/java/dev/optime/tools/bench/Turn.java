package dev.optime.tools.bench;

import dev.optime.tools.process.ToolException;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A span of time in which one load has the machine to itself. Each client takes work while the turn
 * is open, reports each commit, and then leaves, from any threads.
 *
 * <p>A transaction that is in flight at the end is completed. It is too late to count towards the
 * rate, but its latency is recorded, since the slowest are the likeliest to be caught.
 *
 * <p>At a fixed rate the clients share one timetable, and each that is free takes its next slot,
 * however long ago that was. Latency runs from the slot, so a stall is charged to every transaction
 * that it kept from starting, and not only to the few that were in flight.
 */
public final class Turn {
  private static final Duration MAX_OVERRUN = Duration.ofSeconds(90);

  /** How long after the end a backlog may still be started. A rate can be any amount too high. */
  private static final Duration MAX_CATCH_UP = Duration.ofSeconds(2);

  private static final long MAX_PARK_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  private final WorkSource source;
  private final Pace pace;
  private final AtomicLong slotsTaken = new AtomicLong();
  private final ScheduledThreadPoolExecutor timer =
      new ScheduledThreadPoolExecutor(
          1,
          task -> new Thread(task, "optime-bench-timer"),
          new ThreadPoolExecutor.DiscardPolicy());
  private final long beginningNanos;
  private final long endNanos;
  private final CountDownLatch clientsLeft;
  private final Queue<Tally> tallies = new ConcurrentLinkedQueue<>();
  private volatile boolean cutShort;
  private volatile @Nullable Throwable failure;

  @SuppressWarnings("ThreadLocalUsage") // Each turn needs its own, and there are few turns.
  private final ThreadLocal<Tally> tally =
      ThreadLocal.withInitial(
          () -> {
            Tally created = new Tally();
            tallies.add(created);
            return created;
          });

  private Turn(WorkSource source, int clients, Duration length, Pace pace) {
    this.source = source;
    this.pace = pace;
    this.clientsLeft = new CountDownLatch(clients);
    if (pace instanceof Pace.Fixed) {
      timer.prestartCoreThread();
    }
    this.beginningNanos = System.nanoTime();
    this.endNanos = beginningNanos + length.toNanos();
  }

  /** Runs a load for one turn, and waits until it has nothing in flight. */
  static Tally run(Load load, WorkSource source, Duration length, Pace pace)
      throws InterruptedException {
    Turn turn = new Turn(source, load.clients(), length, pace);
    try {
      load.start(turn);
      if (!turn.allLeaveWithin(length.plus(MAX_CATCH_UP))) {
        turn.cutShort = true;
        if (!turn.allLeaveWithin(MAX_OVERRUN)) {
          throw new ToolException("transactions hung for " + MAX_OVERRUN.toSeconds() + " seconds");
        }
      }
    } finally {
      turn.cutShort = true;
      turn.timer.shutdownNow();
    }
    Throwable failure = turn.failure;
    if (failure != null) {
      throw new ToolException("a transaction failed", failure);
    }
    Tally sum = new Tally();
    turn.tallies.forEach(sum::addAll);
    if (pace instanceof Pace.Fixed fixed) {
      sum.addDue(fixed.dueIn(length));
    }
    return sum;
  }

  private boolean allLeaveWithin(Duration limit) throws InterruptedException {
    return clientsLeft.await(limit.toNanos(), TimeUnit.NANOSECONDS);
  }

  /**
   * Gives a client that is free at this reading of {@link System#nanoTime} the start of its next
   * transaction, which may be past or to come. No other client gets that slot.
   */
  public long nextStart(long nowNanos) {
    if (pace instanceof Pace.Fixed fixed) {
      return beginningNanos + fixed.offsetNanos(slotsTaken.getAndIncrement());
    }
    boolean owed = pace instanceof Pace.Sample && slotsTaken.getAndIncrement() == 0;
    return owed ? beginningNanos : nowNanos;
  }

  /** Returns whether a transaction with this start belongs to the turn. */
  public boolean isOpen(long startNanos) {
    return startNanos - endNanos < 0 && !cutShort;
  }

  /** Blocks until a start has come, and returns true, unless it does not belong to the turn. */
  public boolean await(long startNanos) {
    while (isOpen(startNanos)) {
      long earlyNanos = pace instanceof Pace.Fixed ? startNanos - System.nanoTime() : 0;
      if (earlyNanos <= 0) {
        return true;
      }
      LockSupport.parkNanos(Math.min(earlyNanos, MAX_PARK_NANOS));
    }
    return false;
  }

  /** Runs a brief action, which must not throw, on the timer's thread once a start has come. */
  @SuppressWarnings("FutureReturnValueIgnored") // There is no result and no failure.
  void at(long startNanos, Runnable action) {
    timer.schedule(action, startNanos - System.nanoTime(), TimeUnit.NANOSECONDS);
  }

  /** Returns the next transaction to commit. */
  public Work next() {
    return source.next();
  }

  /** Records a commit that was to start at {@code startNanos}, and returns the time now. */
  public long committed(Work work, int attempts, long startNanos) {
    long nowNanos = System.nanoTime();
    tally.get().addCommit(work, attempts, nowNanos - startNanos, nowNanos - endNanos < 0);
    return nowNanos;
  }

  /** Says that a client has finished. */
  public void leave() {
    clientsLeft.countDown();
  }

  /** Says that a client has failed, which ends the turn for all. */
  public void fail(Throwable cause) {
    if (failure == null) {
      boolean wrapped = cause instanceof CompletionException && cause.getCause() != null;
      failure = wrapped ? cause.getCause() : cause;
    }
    cutShort = true;
    leave();
  }
}
