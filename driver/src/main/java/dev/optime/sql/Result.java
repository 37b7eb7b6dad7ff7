package dev.optime.sql;

import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a statement gave.
 *
 * @param updateCount how many rows it changed, or -1 for a query
 * @param columns a query's columns
 * @param rows a query's rows, whose values are of their types' {@link Type#javaClass}
 * @param isLazy whether iterating may still need the transaction
 */
public record Result(
    long updateCount, List<Column> columns, Iterator<@Nullable Object[]> rows, boolean isLazy) {
  static Result changed(long rows) {
    return new Result(rows, List.of(), Collections.emptyIterator(), false);
  }
}
