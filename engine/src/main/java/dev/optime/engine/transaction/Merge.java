package dev.optime.engine.transaction;

import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.KeyRange;
import dev.optime.engine.entry.Table;
import dev.optime.wire.Reply.Row;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Walks a range key by key, over the three places where a key can be. */
final class Merge {
  private final KeyRange range;
  private final boolean reverse;
  private final Iterator<Slot> slots;
  private final Iterator<Entry> entries;
  private final Iterator<Row> rows;
  private @Nullable Slot nextSlot;
  private @Nullable Entry nextEntry;
  private @Nullable Row nextRow;

  /** What the workspace, memory and the store have of the current key. */
  @Nullable Slot slot;

  @Nullable Entry entry;
  byte @Nullable [] stored;

  /** Walks {@code range}. The {@code stored} rows are in the same order, and may exceed it. */
  Merge(Handler handler, Table table, List<Row> stored, KeyRange range, boolean reverse) {
    this.range = range;
    this.reverse = reverse;
    this.slots = handler.workspace.slots(handler.scope, table, range, reverse);
    this.entries = table.entries(range, reverse);
    this.rows = stored.iterator();
    nextSlot = pull(slots);
    nextEntry = pull(entries);
    nextRow = pullRow();
  }

  /** Moves on, and returns the next key, or null at the end. */
  byte @Nullable [] next() {
    byte[] key = nextEntry == null ? null : nextEntry.key();
    key = nextRow == null ? key : first(key, nextRow.key());
    key = nextSlot == null ? key : first(key, nextSlot.key);
    slot = null;
    entry = null;
    stored = null;
    if (nextSlot != null && Arrays.equals(nextSlot.key, key)) {
      slot = nextSlot;
      nextSlot = pull(slots);
    }
    if (nextEntry != null && Arrays.equals(nextEntry.key(), key)) {
      entry = nextEntry;
      nextEntry = pull(entries);
    }
    if (nextRow != null && Arrays.equals(nextRow.key(), key)) {
      stored = nextRow.value();
      nextRow = pullRow();
    }
    return key;
  }

  private byte[] first(byte @Nullable [] one, byte[] other) {
    return one == null || (Arrays.compareUnsigned(other, one) < 0) != reverse ? other : one;
  }

  private @Nullable Row pullRow() {
    Row row = pull(rows);
    while (row != null && !range.contains(row.key())) {
      row = pull(rows);
    }
    return row;
  }

  private static <T> @Nullable T pull(Iterator<T> source) {
    return source.hasNext() ? source.next() : null;
  }
}
