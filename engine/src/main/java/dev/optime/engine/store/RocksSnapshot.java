package dev.optime.engine.store;

import dev.optime.wire.Reply.Row;
import java.util.Arrays;
import java.util.List;
import org.rocksdb.Snapshot;

/**
 * A place in a snapshot of RocksDB. Each page has an iterator of its own, since one that stayed
 * open would pin memtables and files for as long as a slow backup takes. Its monitor guards it.
 */
final class RocksSnapshot implements Store.Snapshot {
  private final RocksStore store;
  private final Snapshot snapshot;
  private byte[] from = {};

  RocksSnapshot(RocksStore store, Snapshot snapshot) {
    this.store = store;
    this.snapshot = snapshot;
  }

  @Override
  public synchronized Store.Page next(int maxRows, int maxBytes) {
    Store.Page page = store.scan(snapshot, from, maxRows, maxBytes);
    List<Row> rows = page.rows();
    if (!rows.isEmpty()) {
      byte[] last = rows.get(rows.size() - 1).key();
      from = Arrays.copyOf(last, last.length + 1);
    }
    return page;
  }

  @Override
  public synchronized void close() {
    store.release(snapshot);
  }
}
