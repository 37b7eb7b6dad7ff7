package dev.optime.engine.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.wire.Reply.Row;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A store in memory that a crash takes back to its last flush. Keys read "table/key", a character
 * to a byte. One thread owns it.
 */
public final class SimulatedStore implements Store, WritableStore, Changes.Visitor {
  private final boolean skipsFlush;
  private NavigableMap<String, String> rows = new TreeMap<>();
  private NavigableMap<String, String> flushedRows = new TreeMap<>();
  private long position;
  private long flushedPosition;
  private int maxPageRows = Integer.MAX_VALUE;
  private Runnable whenHurried = () -> {};

  /** Makes an empty store. */
  public SimulatedStore() {
    this(false);
  }

  /** To skip the flush is a planted bug. */
  SimulatedStore(boolean skipsFlush) {
    this.skipsFlush = skipsFlush;
  }

  Map<String, String> rows() {
    return rows;
  }

  /** Says what {@link #hurry} does. */
  public void whenHurried(Runnable action) {
    whenHurried = action;
  }

  /** Makes the pages of scans end early, as they do when values are large. */
  public void limitPages(int rows) {
    maxPageRows = rows;
  }

  /** Forgets all that was written since the last flush. */
  public void crash() {
    rows = new TreeMap<>(flushedRows);
    position = flushedPosition;
  }

  /** Returns what a crash would leave, and stays as it is. */
  public SimulatedStore flushedCopy() {
    SimulatedStore copy = new SimulatedStore(skipsFlush);
    copy.flushedRows = flushedRows; // A flush replaces these, and nothing changes them.
    copy.flushedPosition = flushedPosition;
    copy.crash();
    return copy;
  }

  @Override
  public byte @Nullable [] get(int table, byte[] key) {
    String value = rows.get(name(table, key));
    return value == null ? null : value.getBytes(ISO_8859_1);
  }

  @Override
  public Page scan(
      int table, byte[] from, byte @Nullable [] to, boolean reverse, int maxRows, int maxBytes) {
    NavigableMap<String, String> range =
        rows.subMap(name(table, from), true, to == null ? end(table) : name(table, to), false);
    List<Row> page = new ArrayList<>();
    long bytes = 0;
    for (Map.Entry<String, String> row : (reverse ? range.descendingMap() : range).entrySet()) {
      if (page.size() == Math.min(maxRows, maxPageRows) || bytes > maxBytes) {
        return new Page(page, true);
      }
      String key = row.getKey().substring(row.getKey().indexOf('/') + 1);
      page.add(new Row(key.getBytes(ISO_8859_1), row.getValue().getBytes(ISO_8859_1)));
      bytes += key.length() + row.getValue().length();
    }
    return new Page(page, false);
  }

  @Override
  public long appliedPosition() {
    return position;
  }

  @Override
  public void hurry() {
    whenHurried.run();
  }

  @Override
  public Snapshot snapshot() {
    throw new OptimeException(ErrorCode.INVALID_STATE, "a simulated store cannot be backed up");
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
    rows.subMap(table + "/", end(table)).clear();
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

  private static String name(int table, byte[] key) {
    return table + "/" + new String(key, ISO_8859_1);
  }

  /** The character after the slash is the zero. */
  private static String end(int table) {
    return table + "0";
  }
}
