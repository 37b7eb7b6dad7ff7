package dev.optime.engine.entry;

import java.util.Arrays;

/** A transaction's read of every key in a range, present or not. Immutable. */
public final class Guard implements Comparable<Guard> {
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
