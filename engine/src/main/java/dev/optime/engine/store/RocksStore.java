package dev.optime.engine.store;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.engine.log.NewerFormatException;
import dev.optime.wire.Reply.Row;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.StampedLock;
import org.jspecify.annotations.Nullable;
import org.rocksdb.Checkpoint;
import org.rocksdb.Options;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.Slice;
import org.rocksdb.Snapshot;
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

  /** Each keeps on disk all that is overwritten while it is open. */
  static final int MAX_SNAPSHOTS = 4;

  /** Any more wait for RocksDB to come by in its own time. */
  private static final int MAX_UNRECLAIMED_TABLES = 4096;

  private final Path folder;
  private final RocksSettings settings;
  private final RocksDB database;
  private final StampedLock lock = new StampedLock();
  private final Set<Snapshot> snapshots = ConcurrentHashMap.newKeySet();

  /** Cleared tables whose files may still be there. The applier owns it. */
  private final Set<Integer> unreclaimed = new TreeSet<>();

  private boolean closed;
  private volatile long appliedPosition;

  private RocksStore(Path folder, RocksSettings settings, RocksDB database) {
    this.folder = folder;
    this.settings = settings;
    this.database = database;
  }

  static RocksStore open(Path folder, boolean create) throws IOException {
    return open(folder, create, RocksDB::open);
  }

  /** Opens a store in a way that changes no file. */
  static RocksStore openReadOnly(Path folder) throws IOException {
    return open(folder, false, RocksDB::openReadOnly);
  }

  private interface Opener {
    RocksDB open(Options options, String folder) throws RocksDBException;
  }

  private static RocksStore open(Path folder, boolean create, Opener opener) throws IOException {
    RocksLibrary.load();
    RocksSettings settings = new RocksSettings(create);
    RocksStore store;
    try {
      store = new RocksStore(folder, settings, opener.open(settings.database, folder.toString()));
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
        throw new NewerFormatException(folder + " has store format", version, VERSION);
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
    return read(() -> database.get(prefixed(table, key)));
  }

  /** See {@link Store#scan}. */
  Store.Page scan(
      int table, byte[] from, byte @Nullable [] to, boolean reverse, int maxRows, int maxBytes) {
    if (to != null && Arrays.compareUnsigned(from, to) >= 0) {
      return new Store.Page(List.of(), false);
    }
    byte[] end = to == null ? start(table + 1) : prefixed(table, to);
    return read(
        () -> {
          try (Slice lower = new Slice(prefixed(table, from));
              Slice upper = new Slice(end);
              ReadOptions range =
                  new ReadOptions().setIterateLowerBound(lower).setIterateUpperBound(upper);
              RocksIterator iterator = database.newIterator(range)) {
            if (reverse) {
              iterator.seekToLast();
            } else {
              iterator.seekToFirst();
            }
            return page(iterator, Integer.BYTES, reverse, maxRows, maxBytes);
          }
        });
  }

  /** See {@link Store#snapshot}. */
  synchronized Store.Snapshot snapshot() {
    if (snapshots.size() >= MAX_SNAPSHOTS) {
      throw new OptimeException(
          ErrorCode.OVERLOADED, MAX_SNAPSHOTS + " backups are under way already");
    }
    return read(
        () -> {
          Snapshot snapshot = database.getSnapshot();
          snapshots.add(snapshot);
          return new RocksSnapshot(this, snapshot);
        });
  }

  /** Reads whole keys from a snapshot, which must not be released meanwhile. */
  Store.Page scan(Snapshot snapshot, byte[] from, int maxRows, int maxBytes) {
    return read(
        () -> {
          if (!snapshots.contains(snapshot)) {
            throw new IllegalStateException("a snapshot was read after it was closed");
          }
          try (Slice upper = new Slice(start(OWN_TABLE));
              ReadOptions range =
                  new ReadOptions()
                      .setSnapshot(snapshot)
                      .setIterateUpperBound(upper)
                      .setFillCache(false);
              RocksIterator iterator = database.newIterator(range)) {
            iterator.seek(from);
            return page(iterator, 0, false, maxRows, maxBytes);
          }
        });
  }

  void release(Snapshot snapshot) {
    long stamp = lock.readLock();
    try {
      if (snapshots.remove(snapshot)) {
        database.releaseSnapshot(snapshot);
      }
    } finally {
      lock.unlockRead(stamp);
    }
  }

  private static Store.Page page(
      RocksIterator iterator, int prefixBytes, boolean reverse, int maxRows, int maxBytes)
      throws RocksDBException {
    List<Row> rows = new ArrayList<>();
    for (long bytes = 0; iterator.isValid(); ) {
      byte[] key = iterator.key();
      Row row = new Row(Arrays.copyOfRange(key, prefixBytes, key.length), iterator.value());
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
    byte[] encoded = BatchEncoder.encode(changes);
    use(
        () -> {
          try (WriteBatch batch = new WriteBatch(encoded)) {
            batch.put(POSITION_KEY, encode(position));
            database.write(settings.write, batch);
          }
          return this;
        });
    appliedPosition = position;
    if (unreclaimed.size() < MAX_UNRECLAIMED_TABLES) {
      unreclaimed.addAll(changes.cleared());
    }
  }

  @Override
  public void flush() throws IOException {
    use(
        () -> {
          database.flush(settings.flush);
          return this;
        });
  }

  /**
   * Gives back the space of cleared tables. RocksDB would get to them only in the course of further
   * writes, which a full disk prevents. A snapshot still needs them, so this waits for its end.
   */
  void reclaimCleared() throws IOException {
    if (!snapshots.isEmpty()) {
      return;
    }
    for (int table : unreclaimed) {
      use(
          () -> {
            database.compactRange(start(table), start(table + 1));
            return this;
          });
    }
    unreclaimed.clear();
  }

  /** Makes a copy of what has been flushed, with links where it can, in a new folder. */
  void checkpoint(Path target) throws IOException {
    use(
        () -> {
          try (Checkpoint checkpoint = Checkpoint.create(database)) {
            checkpoint.createCheckpoint(target.toString());
          }
          return this;
        });
  }

  /** Reads every block of every file. */
  void verifyChecksums() throws IOException {
    use(
        () -> {
          database.verifyChecksum();
          return this;
        });
  }

  /** Makes a write or a flush that is waiting for room fail, so that {@link #close} can follow. */
  void abandon() {
    read(
        () -> {
          database.cancelAllBackgroundWork(false);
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
        snapshots.forEach(database::releaseSnapshot);
        snapshots.clear();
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

  private <T extends @Nullable Object> T read(Call<T> call) {
    try {
      return use(call);
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    }
  }

  private static byte[] start(int table) {
    return prefixed(table, new byte[0]);
  }

  private static byte[] prefixed(int table, byte[] key) {
    return ByteBuffer.allocate(Integer.BYTES + key.length).putInt(table).put(key).array();
  }

  private static byte[] encode(long number) {
    return ByteBuffer.allocate(Long.BYTES).putLong(number).array();
  }
}
