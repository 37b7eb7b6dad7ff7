package dev.optime.engine.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.Map;
import java.util.TreeMap;

/** A store in memory that a crash takes back to its last flush. Keys read "table/key". */
final class SimulatedStore implements WritableStore, Changes.Visitor {
  private final boolean skipsFlush;
  private Map<String, String> rows = new TreeMap<>();
  private Map<String, String> flushedRows = new TreeMap<>();
  private long position;
  private long flushedPosition;

  /** To skip the flush is a planted bug. */
  SimulatedStore(boolean skipsFlush) {
    this.skipsFlush = skipsFlush;
  }

  Map<String, String> rows() {
    return rows;
  }

  void crash() {
    rows = new TreeMap<>(flushedRows);
    position = flushedPosition;
  }

  @Override
  public long appliedPosition() {
    return position;
  }

  @Override
  public void write(Changes changes, long position) {
    changes.visit(this);
    this.position = position;
  }

  @Override
  public void flush() {
    if (!skipsFlush) {
      flushedRows = new TreeMap<>(rows);
      flushedPosition = position;
    }
  }

  @Override
  public void clear(int table) {
    rows.keySet().removeIf(key -> key.startsWith(table + "/"));
  }

  @Override
  public void put(int table, byte[] bytes, int offset, int keyLength, int valueLength) {
    String key = table + "/" + new String(bytes, offset, keyLength, ISO_8859_1);
    if (valueLength == Changes.DELETED) {
      rows.remove(key);
    } else {
      rows.put(key, new String(bytes, offset + keyLength, valueLength, ISO_8859_1));
    }
  }
}
