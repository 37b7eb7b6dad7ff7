package dev.optime.sql;

import dev.optime.Codec;
import dev.optime.Range;
import dev.optime.sql.Syntax.Test;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The rows that meet some conditions, in the order of their keys. Its session's thread owns it.
 *
 * <p>Equalities and lists on the key's first columns give prefixes. If they cover the key, those
 * are read at once. Otherwise each is scanned in turn, between the bounds on the next column.
 */
final class Search implements Iterator<@Nullable Object[]> {
  /** Lists on several columns multiply. Past this many prefixes, later lists only filter. */
  private static final int MAX_PREFIXES = 1 << 16;

  private final OpenTable table;
  private final Schema schema;
  private final List<Filter> filters;
  private final boolean descending;
  private final Iterator<byte[]> prefixes;

  /** The column after the prefixes, or -1 if they are whole keys. */
  private final int scanned;

  private long rowsWanted;
  private Iterator<Map.Entry<byte[], byte[]>> entries = Collections.emptyIterator();
  private @Nullable Object @Nullable [] next;

  /** Starts a search, whose caller expects to take no more than {@code rowsWanted} rows. */
  Search(
      OpenTable table,
      List<Filter> filters,
      boolean descending,
      boolean forUpdate,
      long rowsWanted) {
    this.table = table;
    this.schema = table.schema;
    this.filters = filters;
    this.descending = descending;
    this.rowsWanted = rowsWanted;
    List<byte[]> starts = List.of(new byte[0]);
    int open = -1;
    for (int column : schema.key()) {
      Filter list = shortestList(column);
      if (list == null
          || (starts.size() > 1 && (long) starts.size() * list.operands.size() > MAX_PREFIXES)) {
        open = column;
        break;
      }
      starts = extend(starts, list);
    }
    if (descending) {
      Collections.reverse(starts);
    }
    scanned = open;
    if (isLazy()) {
      table.confirm();
      prefixes = starts.iterator();
    } else {
      entries = table.read(starts, forUpdate).iterator();
      prefixes = Collections.emptyIterator();
    }
  }

  boolean isLazy() {
    return scanned >= 0;
  }

  @Override
  public boolean hasNext() {
    while (next == null) {
      if (entries.hasNext()) {
        Map.Entry<byte[], byte[]> entry = entries.next();
        @Nullable Object[] row = RowFormat.row(schema, entry.getKey(), entry.getValue());
        next = Filter.allHold(filters, row) ? row : null;
      } else if (prefixes.hasNext()) {
        entries = scan(prefixes.next());
      } else {
        return false;
      }
    }
    return true;
  }

  @Override
  public @Nullable Object[] next() {
    @Nullable Object[] row = hasNext() ? next : null;
    if (row == null) {
      throw new NoSuchElementException("the search has no more rows");
    }
    next = null;
    rowsWanted--;
    return row;
  }

  private @Nullable Filter shortestList(int column) {
    Filter shortest = null;
    for (Filter filter : filters) {
      if ((filter.test == Test.EQUAL || filter.test == Test.IN)
          && filter.constrains(column)
          && (shortest == null || filter.operands.size() < shortest.operands.size())) {
        shortest = filter;
      }
    }
    return shortest;
  }

  private List<byte[]> extend(List<byte[]> starts, Filter list) {
    Type type = list.left.type();
    TreeSet<byte[]> longer = new TreeSet<>(Arrays::compareUnsigned);
    for (Term operand : list.operands) {
      Object given = operand.of(Binder.NO_ROW);
      Object part = nearest(type, given);
      if (part != null && list.compares(list.type.coerce(part), Test.EQUAL, given)) {
        for (byte[] start : starts) {
          longer.add(RowFormat.extend(schema, start, type, part));
        }
      }
    }
    longer.removeIf(key -> key.length > OpenTable.MAX_KEY_BYTES);
    return new ArrayList<>(longer);
  }

  private Iterator<Map.Entry<byte[], byte[]>> scan(byte[] prefix) {
    boolean whole = prefix.length == 0;
    byte[] from = whole && !schema.isNative() ? new byte[1] : prefix; // The marker is no row.
    byte[] to = whole ? null : after(prefix);
    for (Filter filter : filters) {
      boolean lower = filter.test == Test.GREATER || filter.test == Test.AT_LEAST;
      boolean upper = filter.test == Test.LESS || filter.test == Test.AT_MOST;
      if (!(lower || upper) || !filter.constrains(scanned)) {
        continue;
      }
      Object given = filter.operands.get(0).of(Binder.NO_ROW);
      Object part = nearest(filter.left.type(), given);
      if (part == null) {
        continue;
      }
      byte[] key = RowFormat.extend(schema, prefix, filter.left.type(), part);
      if (key.length > OpenTable.MAX_KEY_BYTES) {
        continue;
      }
      boolean included = filter.compares(filter.type.coerce(part), filter.test, given);
      byte[] bound = included == lower ? key : after(key);
      if (bound == null) {
        continue;
      }
      if (lower && Arrays.compareUnsigned(bound, from) > 0) {
        from = bound;
      } else if (upper && (to == null || Arrays.compareUnsigned(bound, to) < 0)) {
        to = bound;
      }
    }
    return table.scan(from, to, descending, rowsWanted);
  }

  /** Returns the first key past all whose columns start as in {@code key}, if there is one. */
  private byte @Nullable [] after(byte[] key) {
    return schema.isNative()
        ? Arrays.copyOf(key, key.length + 1)
        : Range.prefix(key).upperBound(Codec.BYTES);
  }

  /** Returns a value of {@code type} with no other between it and {@code value}, if in range. */
  private static @Nullable Object nearest(Type type, @Nullable Object value) {
    try {
      return value == null ? null : type.coerce(value);
    } catch (SqlError outOfRange) {
      return null;
    }
  }
}
