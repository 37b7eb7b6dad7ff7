package dev.optime.engine.store;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.optime.wire.Reply.Row;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.locks.StampedLock;
import org.jspecify.annotations.Nullable;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.Slice;
import org.rocksdb.WriteBatch;

/**
 * All tables in one RocksDB, each key behind its table's number. Any thread reads; the applier
 * alone writes. Using a closed RocksDB crashes the JVM, so every use shares a lock that {@link
 * #close} takes for itself.
 */
final class RocksStore implements WritableStore, AutoCloseable {
  static final long VERSION = 1;

  /** No table has this number, and its keys sort last. */
  private static final int OWN_TABLE = -1;

  static final byte[] VERSION_KEY = prefixed(OWN_TABLE, "version".getBytes(US_ASCII));
  static final byte[] POSITION_KEY = prefixed(OWN_TABLE, "position".getBytes(US_ASCII));

  private final Path folder;
  private final RocksSettings settings;
  private final RocksDB database;
  private final StampedLock lock = new StampedLock();
  private boolean closed;
  private volatile long appliedPosition;

  private RocksStore(Path folder, RocksSettings settings, RocksDB database) {
    this.folder = folder;
    this.settings = settings;
    this.database = database;
  }

  static RocksStore open(Path folder, boolean create) throws IOException {
    RocksLibrary.load();
    RocksSettings settings = new RocksSettings(create);
    RocksStore store;
    try {
      store = new RocksStore(folder, settings, RocksDB.open(settings.database, folder.toString()));
    } catch (RocksDBException e) {
      settings.close();
      throw new IOException("cannot open the store in " + folder + ": " + e.getMessage(), e);
    }
    try {
      if (create) {
        store.initialize();
      }
      long version = store.number(VERSION_KEY);
      if (version != VERSION) {
        throw new IOException(
            "%s has store format %d, but this Optime reads format %d; use a newer Optime"
                .formatted(folder, version, VERSION));
      }
      store.appliedPosition = store.number(POSITION_KEY);
      return store;
    } catch (IOException | RuntimeException e) {
      store.close();
      throw e;
    }
  }

  private void initialize() throws IOException {
    use(
        () -> {
          database.put(settings.write, VERSION_KEY, encode(VERSION));
          database.put(settings.write, POSITION_KEY, encode(0));
          database.flush(settings.flush);
          return this;
        });
  }

  private long number(byte[] key) throws IOException {
    byte[] value = use(() -> database.get(key));
    if (value == null || value.length != Long.BYTES) {
      throw new IOException("the store in " + folder + " is damaged: its own records are missing");
    }
    return ByteBuffer.wrap(value).getLong();
  }

  /** See {@link Store#get}. */
  byte @Nullable [] get(int table, byte[] key) {
    try {
      return use(() -> database.get(prefixed(table, key)));
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    }
  }

  /** See {@link Store#scan}. */
  Store.Page scan(
      int table, byte[] from, byte @Nullable [] to, boolean reverse, int maxRows, int maxBytes) {
    if (to != null && Arrays.compareUnsigned(from, to) >= 0) {
      return new Store.Page(List.of(), false);
    }
    byte[] end = to == null ? prefixed(table + 1, new byte[0]) : prefixed(table, to);
    try {
      return use(
          () -> {
            try (Slice lower = new Slice(prefixed(table, from));
                Slice upper = new Slice(end);
                ReadOptions range =
                    new ReadOptions().setIterateLowerBound(lower).setIterateUpperBound(upper);
                RocksIterator iterator = database.newIterator(range)) {
              return page(iterator, reverse, maxRows, maxBytes);
            }
          });
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    }
  }

  private static Store.Page page(RocksIterator iterator, boolean reverse, int maxRows, int maxBytes)
      throws RocksDBException {
    if (reverse) {
      iterator.seekToLast();
    } else {
      iterator.seekToFirst();
    }
    List<Row> rows = new ArrayList<>();
    for (long bytes = 0; iterator.isValid(); ) {
      byte[] key = iterator.key();
      Row row = new Row(Arrays.copyOfRange(key, Integer.BYTES, key.length), iterator.value());
      rows.add(row);
      bytes += (long) row.key().length + row.value().length;
      if (reverse) {
        iterator.prev();
      } else {
        iterator.next();
      }
      if (rows.size() >= maxRows || bytes > maxBytes) {
        break;
      }
    }
    iterator.status();
    return new Store.Page(rows, iterator.isValid());
  }

  @Override
  public long appliedPosition() {
    return appliedPosition;
  }

  @Override
  public void write(Changes changes, long position) throws IOException {
    BatchEncoder encoder = new BatchEncoder(changes.bytes());
    changes.visit(encoder);
    use(
        () -> {
          try (WriteBatch batch = new WriteBatch(encoder.finish())) {
            batch.put(POSITION_KEY, encode(position));
            database.write(settings.write, batch);
          }
          return this;
        });
    appliedPosition = position;
  }

  @Override
  public void flush() throws IOException {
    use(
        () -> {
          database.flush(settings.flush);
          return this;
        });
  }

  /** Waits for the calls under way, and drops whatever was not flushed. */
  @Override
  public void close() {
    long stamp = lock.writeLock();
    try {
      if (!closed) {
        closed = true;
        database.close();
        settings.close();
      }
    } finally {
      lock.unlockWrite(stamp);
    }
  }

  private interface Call<T extends @Nullable Object> {
    T run() throws RocksDBException;
  }

  private <T extends @Nullable Object> T use(Call<T> call) throws IOException {
    long stamp = lock.readLock();
    try {
      if (closed) {
        throw new IOException("the store in " + folder + " is closed");
      }
      return call.run();
    } catch (RocksDBException e) {
      throw new IOException("the store in " + folder + " failed: " + e.getMessage(), e);
    } finally {
      lock.unlockRead(stamp);
    }
  }

  private static byte[] prefixed(int table, byte[] key) {
    return ByteBuffer.allocate(Integer.BYTES + key.length).putInt(table).put(key).array();
  }

  private static byte[] encode(long number) {
    return ByteBuffer.allocate(Long.BYTES).putLong(number).array();
  }
}
