package dev.optime.engine.entry;

import dev.optime.wire.Reply.Row;
import java.util.List;

/**
 * The start of a range as the store had it, with the log applied up to {@code position} at least.
 * If {@code more}, the store may have rows after the last.
 */
public record StoredRows(List<Row> rows, boolean more, long position) {
  /** Stands in for the store while a table has all its keys in memory. */
  static final StoredRows UNNEEDED = new StoredRows(List.of(), false, -1);
}
