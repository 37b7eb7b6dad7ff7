package dev.optime.jdbc;

import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Keys;
import dev.optime.OptimeException;
import dev.optime.Range;
import dev.optime.Savepoint;
import dev.optime.Table;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The native API inside a JDBC connection's transaction. Each call finds the transaction that a
 * statement would. Only JDBC may begin or end one.
 */
final class NativeView implements Connection {
  private final TransactionControl control;

  /** Runs the calls that are made under auto-commit, each as a transaction of its own. */
  private final Connection alone;

  NativeView(TransactionControl control) {
    this.control = control;
    this.alone = control.endpoint.client().connection();
  }

  /** Ends the scans that were left unfinished under auto-commit. */
  void dispose() {
    alone.close();
  }

  private Connection reader() {
    Transaction tx = control.open();
    return tx == null ? alone : tx.share();
  }

  private Connection writer() {
    control.checkWritable();
    return reader();
  }

  private static OptimeException ownedByJdbc() {
    return new OptimeException(
        ErrorCode.INVALID_STATE,
        "the JDBC connection begins and ends this transaction: use its"
            + " setAutoCommit(false), commit() and rollback()");
  }

  @Override
  public void begin() {
    throw ownedByJdbc();
  }

  @Override
  public void begin(Keys keys) {
    throw ownedByJdbc();
  }

  @Override
  public void beginReadOnly() {
    throw ownedByJdbc();
  }

  @Override
  public void beginTwoPhase() {
    throw ownedByJdbc();
  }

  @Override
  public boolean prepare(String id) {
    throw ownedByJdbc();
  }

  @Override
  public void commit() {
    throw ownedByJdbc();
  }

  /** Fails the open transaction, so that JDBC cannot go on to commit only what comes after. */
  @Override
  public void abort() {
    Transaction tx = control.current();
    if (tx != null) {
      tx.fail(
          new OptimeException(ErrorCode.INVALID_STATE, "it was aborted through the native API"));
    }
  }

  @Override
  public void cancel() {
    Transaction tx = control.current();
    if (tx != null) {
      tx.cancel();
    } else {
      alone.cancel();
    }
  }

  /** Does nothing, since the view lasts as long as its JDBC connection. */
  @Override
  public void close() {}

  @Override
  public void flush() {
    reader().flush();
  }

  @Override
  public <K, V> @Nullable V read(Table<K, V> table, K key) {
    return reader().read(table, key);
  }

  @Override
  public <K, V> @Nullable V readForUpdate(Table<K, V> table, K key) {
    return writer().readForUpdate(table, key);
  }

  @Override
  public <K, V> List<@Nullable V> readAll(Table<K, V> table, List<K> keys) {
    return reader().readAll(table, keys);
  }

  @Override
  public <K, V> List<@Nullable V> readAll(Table<K, V> table, List<K> keys, List<K> keysForUpdate) {
    return (keysForUpdate.isEmpty() ? reader() : writer()).readAll(table, keys, keysForUpdate);
  }

  @Override
  public <K, V> Iterable<Map.Entry<K, V>> scan(Table<K, V> table, Range<K> range) {
    return reader().scan(table, range);
  }

  @Override
  public <K, V> void write(Table<K, V> table, K key, V value) {
    writer().write(table, key, value);
  }

  @Override
  public <K, V> void delete(Table<K, V> table, K key) {
    writer().delete(table, key);
  }

  @Override
  public <K> void add(Table<K, Long> table, K key, long delta) {
    writer().add(table, key, delta);
  }

  @Override
  public <K> void add(Table<K, Long> table, K key, long delta, long floor) {
    writer().add(table, key, delta, floor);
  }

  @Override
  public void lockShared(Table<?, ?> table) {
    writer().lockShared(table);
  }

  @Override
  public void lockExclusive(Table<?, ?> table) {
    writer().lockExclusive(table);
  }

  @Override
  public Savepoint savepoint() {
    return reader().savepoint();
  }

  @Override
  public void rollback(Savepoint savepoint) {
    reader().rollback(savepoint);
  }

  @Override
  public void release(Savepoint savepoint) {
    reader().release(savepoint);
  }

  @Override
  public Connection nested() {
    return reader().nested();
  }
}
