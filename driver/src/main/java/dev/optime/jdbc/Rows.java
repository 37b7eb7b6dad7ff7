package dev.optime.jdbc;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.sql.Column;
import dev.optime.sql.Result;
import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.List;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** The rows of a result that have not been read yet, some in memory. Its result set owns it. */
final class Rows {
  /** Roughly how much is fetched ahead. A smaller result is whole once its query returns. */
  private static final long MAX_BUFFER_BYTES = 16 << 20;

  /** The most that a query may return if its transaction must end before it is read. */
  private static final long MAX_WHOLE_BYTES = 128 << 20;

  private static final int BYTES_PER_OBJECT = 32;

  final List<Column> columns;
  private final Queue<@Nullable Object[]> buffer = new ArrayDeque<>(2);
  private final Iterator<@Nullable Object[]> source;
  private final boolean lazy;
  private long rowsLeft;
  private @Nullable Transaction transaction;

  /** A {@code maxRows} of 0 is no limit. */
  Rows(Result result, long maxRows) {
    columns = result.columns();
    source = result.rows();
    lazy = result.isLazy();
    rowsLeft = maxRows == 0 ? Long.MAX_VALUE : maxRows;
  }

  static Rows of(List<Column> columns, List<@Nullable Object[]> rows) {
    return new Rows(new Result(-1, columns, rows.iterator(), false), 0).fetch(0);
  }

  /** Notes the transaction that the remaining rows must be fetched in. */
  @CanIgnoreReturnValue
  Rows from(Transaction transaction) {
    this.transaction = transaction;
    return this;
  }

  @Nullable Transaction transaction() {
    return transaction;
  }

  /** Fetches up to {@code count} rows, or as many as fit if that is 0. */
  @CanIgnoreReturnValue
  Rows fetch(int count) {
    fill(lazy && count > 0 ? count : Integer.MAX_VALUE, lazy ? MAX_BUFFER_BYTES : Long.MAX_VALUE);
    return this;
  }

  @CanIgnoreReturnValue
  Rows fetchAll() {
    fill(Integer.MAX_VALUE, MAX_WHOLE_BYTES);
    if (!isComplete()) {
      throw new OptimeException(
          ErrorCode.TRANSACTION_TOO_LARGE,
          "under auto-commit, FOR UPDATE returns at most " + MAX_WHOLE_BYTES + " bytes");
    }
    return this;
  }

  /** Returns whether all rows have been fetched. */
  boolean isComplete() {
    return rowsLeft == 0;
  }

  boolean hasNext() {
    return !buffer.isEmpty() || !isComplete();
  }

  boolean needsFetch() {
    return buffer.isEmpty() && !isComplete();
  }

  @Nullable Object @Nullable [] poll() {
    return buffer.poll();
  }

  private void fill(int maxCount, long maxBytes) {
    long bytes = 0;
    while (rowsLeft > 0 && source.hasNext()) {
      if (buffer.size() >= maxCount || bytes >= maxBytes) {
        return;
      }
      @Nullable Object[] row = source.next();
      buffer.add(row);
      rowsLeft--;
      bytes += size(row);
    }
    rowsLeft = 0;
  }

  private static long size(@Nullable Object[] row) {
    long bytes = BYTES_PER_OBJECT * (1L + row.length);
    for (Object value : row) {
      if (value instanceof String text) {
        bytes += text.length();
      } else if (value instanceof byte[] binary) {
        bytes += binary.length;
      }
    }
    return bytes;
  }
}
