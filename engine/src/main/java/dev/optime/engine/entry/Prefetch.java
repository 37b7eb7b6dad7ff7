package dev.optime.engine.entry;

import java.util.Arrays;

/**
 * Brings the entries of many keys into the processor's cache, and changes nothing.
 *
 * <p>A key's value is four dependent loads away, and a miss on each costs more than the rest of a
 * request. Loads for different keys are independent. So each pass here takes all the keys one step
 * further, and their misses overlap. One lane owns it.
 */
public final class Prefetch {
  /** How many keys it takes. Their entries must still be in the cache when their turn comes. */
  public static final int MAX_KEYS = 128;

  // Not lists, whose casts would load each entry at once.
  private final Shortcuts[] tables = new Shortcuts[MAX_KEYS];
  private final long[] hashes = new long[MAX_KEYS];
  private final Entry[] entries = new Entry[MAX_KEYS];
  private int keys;

  @SuppressWarnings("UnusedVariable") // Storing it keeps the compiler from dropping the loads.
  private long touched;

  /** Returns whether further keys would be ignored. */
  public boolean full() {
    return keys == MAX_KEYS;
  }

  /** Notes a key for {@link #run}. */
  public void add(Table table, byte[] key) {
    if (!full()) {
      hashes[keys] = Shortcuts.hash(key);
      tables[keys++] = table.shortcuts;
    }
  }

  /** Touches all that a read or a write of the noted keys will, and forgets them. */
  public void run() {
    long sum = 0;
    for (int i = 0; i < keys; i++) {
      sum += tables[i].touch(hashes[i]);
    }
    int found = 0;
    for (int i = 0; i < keys; i++) {
      Entry entry = tables[i].guess(hashes[i]);
      if (entry != null) {
        entries[found++] = entry;
      }
    }
    touched = sum + touch(entries, 0, found);
    Arrays.fill(tables, 0, keys, null);
    Arrays.fill(entries, 0, found, null);
    keys = 0;
  }

  /** Touches some entries with their keys and values. The caller must store the result. */
  static long touch(Entry[] entries, int from, int to) {
    long sum = 0;
    for (int i = from; i < to; i++) {
      sum += entries[i].touch();
    }
    for (int i = from; i < to; i++) {
      Version version = entries[i].peek();
      sum += entries[i].key().length + (version == null ? 0 : version.touch());
    }
    for (int i = from; i < to; i++) {
      Version version = entries[i].peek();
      byte[] value = version == null ? null : version.value();
      sum += value == null || value.length == 0 ? 0 : value[value.length - 1];
    }
    return sum;
  }
}
