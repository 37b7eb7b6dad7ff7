package dev.optime.engine.entry;

import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A transaction's read of every key in a range, present or not. Entries inherit it as writers come
 * to them.
 *
 * <p>An optimistic scan's guard starts out only <em>watching</em>. It holds nobody up, but notes
 * the entries that writers come to, so that validation need not walk the range again. Thread-safe.
 */
public final class Guard implements Comparable<Guard> {
  private static final long OVERHEAD_BYTES = 600;

  private static final int MAX_NOTED_ENTRIES = 256;

  final Table table;
  final KeyRange range;
  final Transaction owner;
  final long serial;

  private boolean watching;

  /** Null once there have been too many to keep. */
  private @Nullable List<Entry> noted = List.of();

  Guard(Table table, KeyRange range, Transaction owner, long serial, boolean watching) {
    this.watching = watching;
    this.table = table;
    this.range = range;
    this.owner = owner;
    this.serial = serial;
  }

  /** Returns its table. */
  public Table table() {
    return table;
  }

  /** Returns its range. */
  public KeyRange range() {
    return range;
  }

  /** Returns an estimate of the heap that it takes, with the transaction that it keeps alive. */
  public long weightBytes() {
    byte[] to = range.to();
    return OVERHEAD_BYTES + range.from().length + (to == null ? 0 : to.length);
  }

  /** Notes an entry that a writer has come to. Returns false if it is not watching. */
  public synchronized boolean note(Entry entry) {
    if (watching && noted != null && !noted.contains(entry)) {
      noted =
          noted.size() == MAX_NOTED_ENTRIES
              ? null
              : Stream.concat(noted.stream(), Stream.of(entry)).toList();
    }
    return watching;
  }

  /** Stops watching, so that entries inherit it from now on. */
  public synchronized void enforce() {
    watching = false;
  }

  /** Returns at least those entries of its range that a writer has come to while it watched. */
  public synchronized Iterator<Entry> suspects() {
    return noted == null ? table.entries(range, false) : noted.iterator();
  }

  /** Takes the guard off its table. What entries have inherited from it stays. */
  public void remove() {
    table.unguard(this);
  }

  @Override
  public int compareTo(Guard other) {
    int order = Arrays.compareUnsigned(range.from(), other.range.from());
    return order != 0 ? order : Long.compare(serial, other.serial);
  }
}
