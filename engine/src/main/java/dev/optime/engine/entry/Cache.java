package dev.optime.engine.entry;

import dev.optime.ErrorCode;
import dev.optime.engine.store.Store;
import dev.optime.wire.Reply.Failure;
import java.io.UncheckedIOException;
import java.util.Queue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import org.jctools.queues.atomic.MpscUnboundedAtomicArrayQueue;

/** What all entries share: the store behind them, the clock, and their memory. Thread-safe. */
public final class Cache {
  private static final int UNTIDY_CHUNK_ENTRIES = 1024;

  final Store store;
  final Clock clock;
  final Courier courier;
  final Executor readers;
  final Executor spare;

  /** Entries with old versions or an absent key. Each is here at most once. */
  final Queue<Entry> untidy = new MpscUnboundedAtomicArrayQueue<>(UNTIDY_CHUNK_ENTRIES);

  final AtomicInteger pendingLoads = new AtomicInteger();

  private final boolean storeKeepsData;
  private final LongAdder usedBytes = new LongAdder();
  volatile long horizon;
  volatile long writerHorizon;
  volatile long nowMillis;
  volatile long ceilingBytes = Long.MAX_VALUE;

  /**
   * Makes a cache.
   *
   * @param storeKeepsData false for a memory-only server, where only absent keys can be evicted
   * @param readers threads that may wait for the disk
   * @param spare takes over a mailbox that has kept one thread for long enough
   */
  public Cache(
      Store store,
      boolean storeKeepsData,
      Clock clock,
      Courier courier,
      Executor readers,
      Executor spare) {
    this.store = store;
    this.storeKeepsData = storeKeepsData;
    this.clock = clock;
    this.courier = courier;
    this.readers = readers;
    this.spare = spare;
  }

  /** Sets the time that claims and waits are dated with. */
  public void tick(long nowMillis) {
    this.nowMillis = nowMillis;
  }

  /**
   * Notes that no open transaction began before the first stamp, nor any writer before the second.
   */
  public void advance(long horizon, long writerHorizon) {
    this.horizon = horizon;
    this.writerHorizon = writerHorizon;
  }

  /** Returns an estimate of the heap that entries and their versions take. */
  public long usedBytes() {
    return usedBytes.sum();
  }

  /** Returns whether commits must wait for the {@link Evictor}, which they have outrun. */
  public boolean overrun() {
    return usedBytes() > ceilingBytes;
  }

  /** Counts memory that is held on behalf of open transactions, or gives it back. */
  public void charge(long bytes) {
    if (bytes != 0) {
      usedBytes.add(bytes);
    }
  }

  /** Returns whether the store has this version, and no open transaction cares for its stamps. */
  boolean mayForget(Version version) {
    return (storeKeepsData || version.value() == null)
        && version.stamp() <= horizon
        && version.readStamp <= writerHorizon
        && version.position() <= store.appliedPosition();
  }

  static Failure unreadable(UncheckedIOException cause) {
    return new Failure(ErrorCode.STORAGE, "the store cannot be read: " + cause.getMessage());
  }
}
