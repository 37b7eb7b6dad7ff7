package dev.optime.engine.entry;

import java.util.concurrent.ConcurrentSkipListSet;
import java.util.function.LongConsumer;

/**
 * The logical clock: it hands out stamps, and knows at which of them a snapshot is open. It starts
 * again at each start of the server, when every stored version counts as stamp 0. Thread-safe.
 */
public final class Clock {
  private final ConcurrentSkipListSet<Long> snapshots = new ConcurrentSkipListSet<>();
  private volatile long newestSnapshot = -1;
  private volatile long now;

  /** Returns the latest stamp handed out. */
  public long now() {
    return now;
  }

  /** Gives a transaction its place in the serial order. */
  public synchronized void stamp(Transaction transaction) {
    long next = now + 1;
    // In this order, so that whoever reads at the new time also finds the claims stamped.
    transaction.stamp = next;
    now = next;
  }

  /** The same, once {@code publish} has made known whatever is to hold from that stamp on. */
  public synchronized void stamp(Transaction transaction, LongConsumer publish) {
    publish.accept(now + 1);
    stamp(transaction);
  }

  /** Stamps a transaction, and keeps the versions it can see until {@link #closeSnapshot}. */
  public synchronized void openSnapshot(Transaction transaction) {
    stamp(transaction);
    snapshots.add(now);
    newestSnapshot = now;
  }

  /** Lets go of the versions that only this transaction could see. */
  public void closeSnapshot(Transaction transaction) {
    snapshots.remove(transaction.stamp);
  }

  /** Takes back the stamp of a transaction that has written nothing under it. */
  public void unstamp(Transaction transaction) {
    closeSnapshot(transaction);
    transaction.stamp = Transaction.UNSTAMPED;
  }

  /** Returns whether a snapshot is open at {@code from} or later, and before {@code to}. */
  boolean snapshotBetween(long from, long to) {
    if (newestSnapshot < from) {
      return false;
    }
    Long first = snapshots.ceiling(from);
    return first != null && first < to;
  }
}
