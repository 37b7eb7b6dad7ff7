package dev.optime.sql;

import dev.optime.Connection;
import dev.optime.Range;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/**
 * One transaction's use of one table: whether its schema is confirmed, and the rows that it has
 * read or written, which it need not ask for again. Its session's thread owns it.
 */
final class OpenTable {
  /** The key whose presence says that a table has not been dropped. */
  static final byte[] MARKER = {};

  /** The server's default limit. Past the server's own, the whole transaction would fail. */
  static final int MAX_KEY_BYTES = 16 << 10;

  private static final int MAX_REMEMBERED_BYTES = 256 << 10;
  private static final int ENTRY_OVERHEAD_BYTES = 128;

  /** The cached schema may be out of date. The statement has written nothing, and starts again. */
  static final class Stale extends RuntimeException {
    private static final long serialVersionUID = 1;

    Stale() {
      super(null, null, false, false);
    }
  }

  final Schema schema;
  private final Connection connection;

  /** A key with a null value is known to be absent. */
  private final Map<ByteBuffer, byte @Nullable []> remembered = new HashMap<>();

  private long rememberedBytes;

  /** Counts writes, after any of which the pages that a scan holds may be out of date. */
  private long writes;

  boolean confirmed;

  OpenTable(Connection connection, Schema schema) {
    this.connection = connection;
    this.schema = schema;
  }

  void confirm() {
    read(List.of(), false);
  }

  /** Returns the rows that exist among {@code keys}, in that order, in at most one round trip. */
  List<Map.Entry<byte[], byte[]>> read(List<byte[]> keys, boolean forUpdate) {
    List<byte[]> unknown = new ArrayList<>(keys.size());
    for (byte[] key : keys) {
      if (!remembered.containsKey(ByteBuffer.wrap(key))) {
        unknown.add(key);
      }
    }
    Iterator<byte @Nullable []> fetched = fetch(unknown, forUpdate);
    List<Map.Entry<byte[], byte[]>> rows = new ArrayList<>(keys.size());
    for (byte[] key : keys) {
      byte[] value =
          remembered.containsKey(ByteBuffer.wrap(key))
              ? remembered.get(ByteBuffer.wrap(key))
              : remember(key, fetched.next());
      if (value != null) {
        rows.add(Map.entry(key, value));
      }
    }
    // A native table has no marker, but one that has a row exists, and the server checks its
    // codecs.
    confirmed |= !rows.isEmpty();
    if (!confirmed) {
      throw new Stale();
    }
    return rows;
  }

  private Iterator<byte @Nullable []> fetch(List<byte[]> keys, boolean forUpdate) {
    boolean marked = !confirmed && !schema.isNative();
    if (keys.isEmpty() && !marked) {
      return List.<byte @Nullable []>of().iterator();
    }
    // The marker is never read for update, or all the table's writers would queue on it.
    List<byte[]> plain = new ArrayList<>(marked ? List.of(MARKER) : List.of());
    if (!forUpdate) {
      plain.addAll(keys);
    }
    Iterator<byte @Nullable []> values =
        connection.readAll(schema.storage(), plain, forUpdate ? keys : List.of()).iterator();
    if (marked && values.next() == null) {
      throw new Stale();
    }
    confirmed |= marked;
    return values;
  }

  /** Sets a row, or deletes it if {@code value} is null. The schema must be confirmed. */
  void write(byte[] key, byte @Nullable [] value) {
    if (value == null) {
      connection.delete(schema.storage(), key);
    } else {
      connection.write(schema.storage(), key, value);
    }
    writes++;
    remembered.remove(ByteBuffer.wrap(key));
    remember(key, value);
  }

  /**
   * Scans lazily. It asks for only {@code rowsWanted} at first, since a transaction conflicts over
   * all that it fetched, and goes on from there if filters have left its caller short.
   */
  Iterator<Map.Entry<byte[], byte[]>> scan(
      byte[] from, byte @Nullable [] to, boolean descending, long rowsWanted) {
    return new Iterator<>() {
      private final long writesBefore = writes;
      private long untilLimit = Math.max(1, Math.min(rowsWanted, Integer.MAX_VALUE));
      private Iterator<Map.Entry<byte[], byte[]>> rows =
          open(Range.of(from, to).limit((int) untilLimit));
      private byte[] last = from;

      @Override
      public boolean hasNext() {
        if (untilLimit == 0) {
          byte[] past = Arrays.copyOf(last, last.length + 1);
          rows = open(descending ? Range.of(from, last) : Range.of(past, to));
          untilLimit = Long.MAX_VALUE;
        }
        return rows.hasNext();
      }

      @Override
      public Map.Entry<byte[], byte[]> next() {
        if (!hasNext()) {
          throw new NoSuchElementException("the scan has no more rows");
        }
        Map.Entry<byte[], byte[]> row = rows.next();
        untilLimit--;
        last = row.getKey();
        if (writes == writesBefore) {
          remember(last, row.getValue());
        }
        return row;
      }

      private Iterator<Map.Entry<byte[], byte[]>> open(Range<byte[]> range) {
        return connection.scan(schema.storage(), descending ? range.reversed() : range).iterator();
      }
    };
  }

  private byte @Nullable [] remember(byte[] key, byte @Nullable [] value) {
    long bytes = (long) ENTRY_OVERHEAD_BYTES + key.length + (value == null ? 0 : value.length);
    if (rememberedBytes + bytes <= MAX_REMEMBERED_BYTES) {
      rememberedBytes += bytes;
      remembered.put(ByteBuffer.wrap(key), value);
    }
    return value;
  }
}
