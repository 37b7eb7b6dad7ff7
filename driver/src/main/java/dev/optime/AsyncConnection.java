package dev.optime;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A {@link Connection} that does not block. Several calls may be outstanding, from any threads, and
 * those of one transaction run in the order in which they were made.
 *
 * <p>Futures complete on the client's I/O thread, so their callbacks must not block. A method that
 * returns a future reports every failure through it.
 *
 * <p>Inside a transaction the future of a write is already complete and may be ignored, since a
 * refused write also fails the commit. Outside, each call is a transaction of its own, independent
 * of the other outstanding ones, and its future completes when that has committed.
 */
public interface AsyncConnection extends AutoCloseable {
  /** See {@link Connection#begin()}. */
  void begin();

  /** See {@link Connection#begin(Keys)}. */
  void begin(Keys keys);

  /** See {@link Connection#beginReadOnly}. */
  void beginReadOnly();

  /** See {@link Connection#commit}. Wait for the result before the next call. */
  CompletableFuture<Void> commit();

  /**
   * See {@link Connection#abort}. The connection can be used again at once. The future completes
   * when the server has let go of the transaction, and never fails.
   */
  @CanIgnoreReturnValue
  CompletableFuture<Void> abort();

  /** See {@link Connection#flush}. */
  CompletableFuture<Void> flush();

  /** See {@link Connection#read}. */
  <K, V> CompletableFuture<@Nullable V> read(Table<K, V> table, K key);

  /** See {@link Connection#readForUpdate}. */
  <K, V> CompletableFuture<@Nullable V> readForUpdate(Table<K, V> table, K key);

  /** See {@link Connection#readAll(Table, List)}. */
  <K, V> CompletableFuture<List<@Nullable V>> readAll(Table<K, V> table, List<K> keys);

  /** See {@link Connection#readAll(Table, List, List)}. */
  <K, V> CompletableFuture<List<@Nullable V>> readAll(
      Table<K, V> table, List<K> keys, List<K> keysForUpdate);

  /**
   * Fetches all the rows in {@code range}, so that iterating over them never blocks. Give a large
   * range a {@link Range#limit}: more than 128 MiB of rows fails with {@link
   * ErrorCode#TRANSACTION_TOO_LARGE}.
   */
  <K, V> CompletableFuture<Iterable<Map.Entry<K, V>>> scan(Table<K, V> table, Range<K> range);

  /** See {@link Connection#write}. */
  @CanIgnoreReturnValue
  <K, V> CompletableFuture<Void> write(Table<K, V> table, K key, V value);

  /** See {@link Connection#delete}. */
  @CanIgnoreReturnValue
  <K, V> CompletableFuture<Void> delete(Table<K, V> table, K key);

  /** See {@link Connection#add(Table, Object, long)}. */
  @CanIgnoreReturnValue
  <K> CompletableFuture<Void> add(Table<K, Long> table, K key, long delta);

  /** See {@link Connection#add(Table, Object, long, long)}. */
  @CanIgnoreReturnValue
  <K> CompletableFuture<Void> add(Table<K, Long> table, K key, long delta, long floor);

  /** See {@link Connection#lockShared}. */
  CompletableFuture<Void> lockShared(Table<?, ?> table);

  /** See {@link Connection#lockExclusive}. */
  CompletableFuture<Void> lockExclusive(Table<?, ?> table);

  /** See {@link Connection#savepoint}. The future is already complete. */
  CompletableFuture<Savepoint> savepoint();

  /** See {@link Connection#rollback}. Like a write's, the future is already complete. */
  @CanIgnoreReturnValue
  CompletableFuture<Void> rollback(Savepoint savepoint);

  /** See {@link Connection#release}. Like a write's, the future is already complete. */
  @CanIgnoreReturnValue
  CompletableFuture<Void> release(Savepoint savepoint);

  /** See {@link Connection#nested}. The future is already complete. */
  CompletableFuture<AsyncConnection> nested();

  /** Aborts the open transaction, if there is one, without waiting. Closing twice does nothing. */
  @Override
  void close();
}
