package dev.optime.engine.entry;

import java.util.Arrays;

/** A transaction's read of every key in a range, present or not. Immutable. */
public final class Guard implements Comparable<Guard> {
  private static final long OVERHEAD_BYTES = 600;

  final Table table;
  final KeyRange range;
  final Transaction owner;
  final long serial;

  Guard(Table table, KeyRange range, Transaction owner, long serial) {
    this.table = table;
    this.range = range;
    this.owner = owner;
    this.serial = serial;
  }

  /** Returns an estimate of the heap that it takes, with the transaction that it keeps alive. */
  public long weightBytes() {
    byte[] to = range.to();
    return OVERHEAD_BYTES + range.from().length + (to == null ? 0 : to.length);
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
