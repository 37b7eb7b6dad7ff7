package dev.optime.engine.session;

import dev.optime.ErrorCode;
import dev.optime.engine.store.Store;
import dev.optime.engine.transaction.Limits;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Row;
import dev.optime.wire.WireWriter;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A snapshot of the store as the pages of a backup. A stored value can be larger than any frame, as
 * a prepared transaction's is, so long ones go in pieces. It waits for the disk, so it is for
 * reader threads. Its monitor guards it.
 */
final class BackupPages {
  private static final int PIECE_BYTES = 128 << 10;
  private static final int MAX_PAGE_ROWS = 4096;

  private final Store store;
  private final ArrayDeque<Row> unsent = new ArrayDeque<>();
  private Store.@Nullable Snapshot snapshot;

  /** How much of the first unsent value has gone already. */
  private int sentBytes;

  private boolean moreStored = true;
  private boolean closed;

  BackupPages(Store store) {
    this.store = store;
  }

  /** Returns the next page. The first call takes the snapshot. */
  synchronized Reply next() {
    if (closed) {
      return new Reply.Failure(ErrorCode.CANCELLED, "the backup has ended");
    }
    List<Row> rows = new ArrayList<>();
    if (snapshot == null) {
      snapshot = store.snapshot();
      rows.add(header());
    }
    if (unsent.isEmpty()) {
      Store.Page page = snapshot.next(MAX_PAGE_ROWS, Limits.PAGE_BYTES);
      unsent.addAll(page.rows());
      moreStored = page.more();
    }
    for (int bytes = 0; bytes <= Limits.PAGE_BYTES && !unsent.isEmpty(); ) {
      Row piece = nextPiece();
      rows.add(piece);
      bytes += piece.key().length + piece.value().length;
    }
    boolean more = moreStored || !unsent.isEmpty();
    if (!more) {
      close(); // Before the client hears of the end, so that it can begin another at once.
    }
    return new Reply.Rows(more, rows);
  }

  synchronized void close() {
    closed = true;
    if (snapshot != null) {
      snapshot.close();
    }
  }

  private Row nextPiece() {
    Row row = unsent.element();
    int from = sentBytes;
    int to = Math.min(row.value().length, from + PIECE_BYTES);
    sentBytes = to;
    if (to == row.value().length) {
      unsent.remove();
      sentBytes = 0;
    }
    return new Row(row.key(), Arrays.copyOfRange(row.value(), from, to));
  }

  /** Its key sorts first, so a client can tell a new backup from the rest of the last. */
  private static Row header() {
    WireWriter value = new WireWriter();
    value.varint(Store.DATA_FORMAT);
    return new Row(new byte[0], Arrays.copyOf(value.array(), value.size()));
  }
}
