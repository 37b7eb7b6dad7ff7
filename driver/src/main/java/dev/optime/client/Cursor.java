package dev.optime.client;

import dev.optime.ErrorCode;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** How far a scan has got. One page is fetched at a time, by whichever thread goes on with it. */
final class Cursor<K, V> {
  /** Pages start small, since a transaction conflicts over all that it fetched, used or not. */
  private static final int FIRST_PAGE_ROWS = 128;

  private static final int MAX_PAGE_ROWS = 8192;

  /** The most that {@link #all} holds in memory. */
  private static final int MAX_COLLECTED_BYTES = 128 << 20;

  final Member tx;
  private final Table<K, V> table;
  private final boolean reverse;
  private byte[] from;
  private byte @Nullable [] to;
  private long rowsLeft;
  private long bytesFetched;
  private int pageRows = FIRST_PAGE_ROWS;

  Cursor(Member tx, Table<K, V> table, Range<K> range) {
    tx.check();
    this.tx = tx;
    this.table = Operations.given(tx, table, "table");
    this.reverse = Operations.given(tx, range, "range").isReversed();
    this.rowsLeft = range.maxRows();
    try {
      from = range.lowerBound(table.keyCodec());
      to = range.upperBound(table.keyCodec());
    } catch (RuntimeException e) {
      throw Operations.cannotEncode(tx, table, "bound", e);
    }
  }

  boolean hasMore() {
    return rowsLeft > 0 && (to == null || Arrays.compareUnsigned(from, to) < 0);
  }

  CompletableFuture<List<Map.Entry<K, V>>> nextPage() {
    if (!hasMore()) {
      return CompletableFuture.completedFuture(List.of());
    }
    Link link = tx.link();
    int toBytes = to == null ? 0 : to.length;
    int longest = Math.max(from.length, toBytes);
    int limit = link.limits().maxKeyBytes();
    if (longest - 1 > limit) { // A bound may be a key's successor, which is one byte longer.
      throw tx.fail(Failures.tooLarge(ErrorCode.KEY_TOO_LARGE, "a bound", longest, limit));
    }
    Operations.frameBytes(tx, link, from.length + toBytes);
    int handle = Operations.handle(tx, link, table);
    Request scan = new Request.Scan(handle, reverse, from, to, (int) Math.min(rowsLeft, pageRows));
    pageRows = Math.min(4 * pageRows, MAX_PAGE_ROWS);
    return tx.ask(
        List.of(scan),
        new Call<>(link, tx.blocking, link.timing().deadline(), Reply.Rows.class, this::advance));
  }

  private List<Map.Entry<K, V>> advance(Reply answer) {
    tx.answered(answer);
    Reply.Rows page = (Reply.Rows) answer;
    List<Reply.Row> rows = page.rows();
    if (page.more() && rows.isEmpty()) {
      throw tx.fail(
          new Failure(ErrorCode.PROTOCOL, "the server sent an empty page of a scan that goes on"));
    }
    rowsLeft = page.more() ? rowsLeft - rows.size() : 0;
    if (page.more()) {
      byte[] last = rows.get(rows.size() - 1).key();
      if (reverse) {
        to = last.clone(); // A codec may hand the original to the caller.
      } else {
        from = Arrays.copyOf(last, last.length + 1);
      }
    }
    List<Map.Entry<K, V>> entries = new ArrayList<>(rows.size());
    for (Reply.Row row : rows) {
      bytesFetched += row.key().length + row.value().length;
      entries.add(
          Map.entry(
              Operations.decode(tx, table, table.keyCodec(), row.key()),
              Operations.decode(tx, table, table.valueCodec(), row.value())));
    }
    return entries;
  }

  /** Fetches every page of an asynchronous transaction's scan. */
  CompletableFuture<Iterable<Map.Entry<K, V>>> all() {
    pageRows = MAX_PAGE_ROWS;
    CompletableFuture<Iterable<Map.Entry<K, V>>> result = new Promise<>();
    collect(new ArrayList<>(), result);
    return result;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The callback passes every outcome on.
  private void collect(
      List<Map.Entry<K, V>> rows, CompletableFuture<Iterable<Map.Entry<K, V>>> result) {
    try {
      if (bytesFetched > MAX_COLLECTED_BYTES) {
        throw tx.fail(
            Failures.tooLarge(
                ErrorCode.TRANSACTION_TOO_LARGE,
                "an asynchronous scan",
                bytesFetched,
                MAX_COLLECTED_BYTES));
      }
      if (!hasMore()) {
        result.complete(rows);
        return;
      }
      nextPage()
          .whenComplete(
              (page, thrown) -> {
                if (thrown != null) {
                  result.completeExceptionally(thrown);
                } else {
                  rows.addAll(page);
                  collect(rows, result);
                }
              });
    } catch (RuntimeException e) {
      result.completeExceptionally(e);
    }
  }
}
