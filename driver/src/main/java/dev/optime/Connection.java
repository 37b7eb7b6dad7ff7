package dev.optime;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Runs one transaction at a time, for one thread at a time.
 *
 * <p>Outside {@link #begin()} and {@link #commit}, each call is a transaction of its own, which is
 * retried if it loses a conflict. Inside, beginning and writing cost no round trip: they travel
 * with the next read, flush or commit, and a write that the server refuses surfaces there.
 *
 * <p>A call that fails throws {@link OptimeException} and takes its transaction with it. From then
 * on every call throws, {@link #commit} included, until {@link #abort}. No call waits for longer
 * than the client's timeout.
 */
public interface Connection extends AutoCloseable {
  /** Opens a transaction. */
  void begin();

  /**
   * Opens a transaction that first locks {@code keys}, under any scheme and with no round trip of
   * its own. Transactions that use only what they declared wait for each other, and never deadlock.
   * Any other key is locked when it is used.
   */
  void begin(Keys keys);

  /** Opens a transaction that reads one snapshot, cannot write, and never loses a conflict. */
  void beginReadOnly();

  /** Begins a transaction that can be {@linkplain #prepare prepared} as well as committed. */
  void beginTwoPhase();

  /**
   * Runs the first step of a two-phase commit, and frees this connection. A prepared transaction
   * can always commit. It keeps its keys protected, across disconnects and restarts, until any
   * client calls {@link Admin#commitPrepared} or {@link Admin#rollbackPrepared}. It fails as {@link
   * #commit} does.
   *
   * @param id a name of up to 255 bytes that no other prepared transaction of the database has
   * @return false if the transaction wrote nothing, and has simply committed
   */
  boolean prepare(String id);

  /**
   * Fails the open transaction, and the call that it is in, with {@link ErrorCode#CANCELLED}.
   * Unlike the other methods, any thread may call it. It does nothing outside a transaction, or
   * once a commit has been decided.
   */
  void cancel();

  /**
   * Commits, and returns once the transaction is on disk. If the socket dies meanwhile, the driver
   * reconnects and asks for the outcome. After a failure, call {@link #abort}.
   *
   * <p>While a {@link #nested} child is open it throws {@link ErrorCode#INVALID_STATE} and changes
   * nothing, so it may be called again once the child has ended.
   *
   * @throws ConflictException if another transaction got in the way
   * @throws OutcomeUnknownException if the server went away and stayed away past the timeout; any
   *     other exception means that the transaction did not commit and never will
   */
  void commit();

  /** Discards the open or failed transaction, if there is one. It never throws. */
  void abort();

  /** Sends the writes so far, and waits until the server has accepted or refused them. */
  void flush();

  /** Returns the value of {@code key}, or null if it is absent. */
  <K, V> @Nullable V read(Table<K, V> table, K key);

  /** Like {@link #read}, and tells the server that the transaction means to write the key. */
  <K, V> @Nullable V readForUpdate(Table<K, V> table, K key);

  /** Returns the values of {@code keys} in one round trip: in order, and null where absent. */
  <K, V> List<@Nullable V> readAll(Table<K, V> table, List<K> keys);

  /**
   * Reads {@code keys}, and then {@code keysForUpdate} as {@link #readForUpdate} would, in one
   * round trip. Returns the values of both lists, in that order.
   */
  <K, V> List<@Nullable V> readAll(Table<K, V> table, List<K> keys, List<K> keysForUpdate);

  /**
   * Returns the rows in {@code range}, ordered by their encoded keys. Pages are fetched as the
   * iteration needs them, and include the transaction's own writes. Iterate before the transaction
   * ends.
   *
   * <p>Outside a transaction each iteration reads one snapshot, which it holds until it is
   * exhausted or this connection closes.
   */
  <K, V> Iterable<Map.Entry<K, V>> scan(Table<K, V> table, Range<K> range);

  /** Sets {@code key} to {@code value}. */
  <K, V> void write(Table<K, V> table, K key, V value);

  /** Removes {@code key}, if it is there. */
  <K, V> void delete(Table<K, V> table, K key);

  /**
   * Adds {@code delta} to the value of {@code key}, on the server. An absent key counts as 0. An
   * overflow fails the transaction with {@link ErrorCode#OVERFLOW}, perhaps as late as the commit.
   */
  <K> void add(Table<K, Long> table, K key, long delta);

  /**
   * Like {@link #add(Table, Object, long)}, but a result below {@code floor} fails the transaction
   * with {@link ErrorCode#BELOW_FLOOR}, which is never retried.
   */
  <K> void add(Table<K, Long> table, K key, long delta, long floor);

  /**
   * Waits until no other transaction is writing to {@code table}, and keeps it so until this one
   * ends. It needs an open read-write transaction.
   */
  void lockShared(Table<?, ?> table);

  /**
   * Waits until no other read-write transaction is using {@code table}, and keeps it so until this
   * one ends. Snapshots still read it. It needs an open read-write transaction.
   */
  void lockExclusive(Table<?, ?> table);

  /**
   * Marks the present state of the open transaction's writes. Like {@link #rollback} and {@link
   * #release}, it costs no round trip.
   */
  Savepoint savepoint();

  /**
   * Undoes the writes made since {@code savepoint}. That stays valid, and later ones do not. What
   * was read meanwhile stays protected, and locks stay, until the transaction ends. It does not
   * revive a transaction that has failed.
   */
  void rollback(Savepoint savepoint);

  /** Forgets {@code savepoint} and all later ones, and keeps the writes. */
  void release(Savepoint savepoint);

  /**
   * Opens a child of the open transaction, with no round trip. The child sees this transaction's
   * writes, and its {@link #commit} hands its own to this one, which cannot commit while a child is
   * open. Aborting this one aborts all its descendants.
   *
   * <p>Siblings may run on different threads, and are serializable: when one commits, or this
   * transaction writes or rolls back, each open descendant that has read a key so changed fails
   * alone with a {@link ConflictException}. Close it and try again in a new child. Several threads
   * may call this method at once.
   *
   * <p>The child is open from the start, and serves only this once. An error of its own, such as a
   * floor, fails only the child. A conflict with another top-level transaction, a timeout, {@link
   * #cancel} or a lost socket fails the whole family.
   *
   * @throws OptimeException with {@link ErrorCode#NESTING_TOO_DEEP}, and this transaction goes on
   */
  Connection nested();

  /** Aborts the open transaction, if there is one. Closing twice does nothing. */
  @Override
  void close();
}
