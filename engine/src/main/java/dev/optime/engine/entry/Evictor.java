package dev.optime.engine.entry;

import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Gives memory back. It drops the old versions of snapshots that have closed and the entries of
 * absent keys. Over budget, it also sweeps the tables like a clock's hand, and evicts the entries
 * that were not used since it last passed. One thread runs it at a time.
 *
 * <p>It also sets the ceiling at which commits wait for it. That is a little above the budget, or
 * above what it has failed to evict although the store had it, since open transactions hold that.
 */
public final class Evictor {
  private static final int MIN_TIDY_ENTRIES = 4096;
  private static final int TURNS_PER_TIDY_PASS = 10;
  private static final int MAX_SWEEP_ENTRIES = 200_000;
  private static final long MIN_SLACK_BYTES = 4 << 20;
  private static final long NOT_OVERRUN = -1;

  private final Cache cache;
  private final long budgetBytes;
  private final LongSupplier appendedPosition;
  private final Supplier<List<Table>> tables;
  private final ArrayDeque<Table> discarded = new ArrayDeque<>();
  private Iterator<Table> tableHand = Collections.emptyIterator();
  private @Nullable Table swept;

  /** What is left of that table. An iterator would keep the entries that it has passed alive. */
  private KeyRange unswept = KeyRange.NONE;

  /** Where the log was when a turn first ended above the ceiling. */
  private long overrunPosition = NOT_OVERRUN;

  /** Makes an evictor that keeps the entries of {@code tables} within {@code budgetBytes}. */
  public Evictor(
      Cache cache, long budgetBytes, LongSupplier appendedPosition, Supplier<List<Table>> tables) {
    this.cache = cache;
    this.budgetBytes = budgetBytes;
    this.appendedPosition = appendedPosition;
    this.tables = tables;
    cache.ceilingBytes = withSlack(budgetBytes);
  }

  /** Takes over a dropped table that no transaction can see, to empty it in the turns to come. */
  public void discard(Table table) {
    table.discarded = true;
    discarded.add(table);
  }

  /** Does a bounded share of the work. */
  public void turn() {
    boolean storeCaughtUp =
        overrunPosition != NOT_OVERRUN && cache.store.appliedPosition() >= overrunPosition;
    emptyDiscarded();
    int waiting = cache.untidy.size();
    int share = Math.min(waiting, Math.max(MIN_TIDY_ENTRIES, waiting / TURNS_PER_TIDY_PASS));
    for (int i = 0; i < share; i++) {
      Entry entry = cache.untidy.poll();
      if (entry != null) {
        entry.post(Entry::tidy);
      }
    }
    if (excessBytes() > 0) {
      sweep();
    }
    moveCeiling(storeCaughtUp);
    if (excessBytes() > 0) {
      cache.store.hurry();
    }
  }

  private void moveCeiling(boolean mayRise) {
    long fitting = withSlack(Math.max(budgetBytes, cache.usedBytes()));
    if (mayRise || fitting < cache.ceilingBytes) {
      cache.ceilingBytes = fitting;
    }
    if (mayRise || !cache.overrun()) {
      overrunPosition = NOT_OVERRUN;
    } else if (overrunPosition == NOT_OVERRUN) {
      overrunPosition = appendedPosition.getAsLong();
    }
  }

  private long withSlack(long bytes) {
    return bytes + Math.min(Long.MAX_VALUE - bytes, Math.max(MIN_SLACK_BYTES, budgetBytes / 8));
  }

  /** Returns how far entries are over their budget. */
  public long excessBytes() {
    return cache.usedBytes() - budgetBytes;
  }

  /** Offers eviction to every entry, whatever the budget and however lately it was used. */
  public void evictAll() {
    emptyDiscarded();
    for (Table table : tables.get()) {
      table.entries(KeyRange.ALL, false).forEachRemaining(Evictor::evictEvenIfRecent);
    }
  }

  private static void evictEvenIfRecent(Entry entry) {
    entry.post(Entry::evictIfIdle);
    entry.post(Entry::evictIfIdle);
  }

  private void emptyDiscarded() {
    int steps = 0;
    for (Table table : discarded) {
      Iterator<Entry> entries = table.entries(KeyRange.ALL, false);
      for (; entries.hasNext() && steps < MAX_SWEEP_ENTRIES; steps++) {
        evictEvenIfRecent(entries.next());
      }
    }
    discarded.removeIf(table -> !table.entries(KeyRange.ALL, false).hasNext());
  }

  private void sweep() {
    boolean wrapped = false;
    for (int steps = 0; steps < MAX_SWEEP_ENTRIES && excessBytes() > 0; steps++) {
      if (swept != null) {
        steps += sweep(swept, MAX_SWEEP_ENTRIES - steps);
      } else if (tableHand.hasNext()) {
        swept = tableHand.next();
        unswept = KeyRange.ALL;
      } else if (wrapped) {
        return;
      } else {
        wrapped = true;
        tableHand = tables.get().iterator();
      }
    }
  }

  /** Returns how many entries it has passed. */
  private int sweep(Table table, int maxEntries) {
    Iterator<Entry> entries = table.entries(unswept, false);
    int passed = 0;
    while (entries.hasNext()) {
      Entry entry = entries.next();
      entry.post(Entry::evictIfIdle);
      if (++passed == maxEntries || excessBytes() <= 0) {
        unswept = unswept.after(entry.key(), false);
        return passed;
      }
    }
    swept = null;
    return passed;
  }
}
