package dev.optime.engine.catalog;

import dev.optime.engine.entry.Table;
import org.jspecify.annotations.Nullable;

/** The table that a name stands for between two drops. Any thread may read it. */
final class Generation {
  final Table table;

  /** The stamp and the log position of the drop that it follows, or 0. */
  final long bornStamp;

  final long bornPosition;

  /** The dropped one before it, for as long as an open transaction may have begun in its time. */
  volatile @Nullable Generation previous;

  volatile boolean dropped;

  Generation(Table table, long bornStamp, long bornPosition, @Nullable Generation previous) {
    this.table = table;
    this.bornStamp = bornStamp;
    this.bornPosition = bornPosition;
    this.previous = previous;
  }
}
