package dev.optime.tools.bench;

import dev.optime.tools.process.ToolException;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A span of time in which one load has the machine to itself. Each client takes work while the turn
 * is open, reports each commit, and then leaves, from any threads.
 *
 * <p>A transaction that is in flight at the end is completed. It is too late to count towards the
 * rate, but its latency is recorded, since the slowest are the likeliest to be caught.
 */
public final class Turn {
  private static final Duration MAX_OVERRUN = Duration.ofSeconds(90);

  private final WorkSource source;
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

  private Turn(WorkSource source, int clients, Duration length) {
    this.source = source;
    this.clientsLeft = new CountDownLatch(clients);
    this.endNanos = System.nanoTime() + length.toNanos();
  }

  /** Runs a load for one turn, and waits until it has nothing in flight. */
  static Tally run(Load load, WorkSource source, Duration length) throws InterruptedException {
    Turn turn = new Turn(source, load.clients(), length);
    try {
      load.start(turn);
      if (!turn.clientsLeft.await(length.plus(MAX_OVERRUN).toNanos(), TimeUnit.NANOSECONDS)) {
        throw new ToolException("transactions hung for " + MAX_OVERRUN.toSeconds() + " seconds");
      }
    } finally {
      turn.cutShort = true;
    }
    Throwable failure = turn.failure;
    if (failure != null) {
      throw new ToolException("a transaction failed", failure);
    }
    Tally sum = new Tally();
    turn.tallies.forEach(sum::addAll);
    return sum;
  }

  /** Returns whether a transaction may start at this reading of {@link System#nanoTime}. */
  public boolean isOpen(long nowNanos) {
    return nowNanos - endNanos < 0 && !cutShort;
  }

  /** Returns the next transaction to commit. */
  public Work next() {
    return source.next();
  }

  /** Records a commit whose first attempt began at {@code startNanos}, and returns the time now. */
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
