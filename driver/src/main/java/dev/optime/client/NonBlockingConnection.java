package dev.optime.client;

import dev.optime.AsyncConnection;
import dev.optime.Keys;
import dev.optime.OptimeException;
import dev.optime.Range;
import dev.optime.Savepoint;
import dev.optime.Table;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The asynchronous face of a {@link Scope}. It turns what is thrown into failed futures. */
final class NonBlockingConnection implements AsyncConnection {
  private final Scope scope;

  NonBlockingConnection(Scope scope) {
    this.scope = scope;
  }

  @Override
  public void begin() {
    scope.begin(false, Transaction.READ_WRITE);
  }

  @Override
  public void begin(Keys keys) {
    Operations.declare(scope.begin(false, Transaction.DECLARED), keys);
  }

  @Override
  public void beginReadOnly() {
    scope.begin(false, Transaction.READ_ONLY);
  }

  @Override
  public CompletableFuture<Void> commit() {
    try {
      return scope.commit();
    } catch (OptimeException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  @Override
  public CompletableFuture<Void> abort() {
    CompletableFuture<?> lettingGo = scope.abort();
    return lettingGo == null
        ? CompletableFuture.completedFuture(null)
        : lettingGo.handle((answer, thrown) -> null);
  }

  @Override
  public CompletableFuture<Void> flush() {
    try {
      return scope.flush();
    } catch (OptimeException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  @Override
  public <K, V> CompletableFuture<@Nullable V> read(Table<K, V> table, K key) {
    return perform(true, tx -> Operations.read(tx, table, key, false));
  }

  @Override
  public <K, V> CompletableFuture<@Nullable V> readForUpdate(Table<K, V> table, K key) {
    // No update can follow a read that is on its own.
    return perform(true, tx -> Operations.read(tx, table, key, scope.owns(tx)));
  }

  @Override
  public <K, V> CompletableFuture<List<@Nullable V>> readAll(Table<K, V> table, List<K> keys) {
    return perform(true, tx -> Operations.readAll(tx, table, keys, List.of(), false));
  }

  @Override
  public <K, V> CompletableFuture<List<@Nullable V>> readAll(
      Table<K, V> table, List<K> keys, List<K> keysForUpdate) {
    return perform(true, tx -> Operations.readAll(tx, table, keys, keysForUpdate, scope.owns(tx)));
  }

  @Override
  public <K, V> CompletableFuture<Iterable<Map.Entry<K, V>>> scan(
      Table<K, V> table, Range<K> range) {
    return perform(true, tx -> new Cursor<>(tx, table, range).all());
  }

  @Override
  public <K, V> CompletableFuture<Void> write(Table<K, V> table, K key, V value) {
    return update(tx -> Operations.write(tx, table, key, value));
  }

  @Override
  public <K, V> CompletableFuture<Void> delete(Table<K, V> table, K key) {
    return update(tx -> Operations.delete(tx, table, key));
  }

  @Override
  public <K> CompletableFuture<Void> add(Table<K, Long> table, K key, long delta) {
    return add(table, key, delta, Long.MIN_VALUE);
  }

  @Override
  public <K> CompletableFuture<Void> add(Table<K, Long> table, K key, long delta, long floor) {
    return update(tx -> Operations.add(tx, table, key, delta, floor));
  }

  @Override
  public CompletableFuture<Void> lockShared(Table<?, ?> table) {
    return lock(table, false);
  }

  @Override
  public CompletableFuture<Void> lockExclusive(Table<?, ?> table) {
    return lock(table, true);
  }

  @Override
  public CompletableFuture<Savepoint> savepoint() {
    return atOnce(() -> scope.open("a savepoint").savepoint());
  }

  @Override
  public CompletableFuture<Void> rollback(Savepoint savepoint) {
    return unwind(savepoint, true);
  }

  @Override
  public CompletableFuture<Void> release(Savepoint savepoint) {
    return unwind(savepoint, false);
  }

  @Override
  public CompletableFuture<AsyncConnection> nested() {
    return atOnce(() -> new NonBlockingConnection(scope.nested()));
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // Closing does not wait for the server.
  public void close() {
    scope.close();
  }

  private CompletableFuture<Void> lock(Table<?, ?> table, boolean exclusive) {
    try {
      return scope.lock(table, exclusive);
    } catch (OptimeException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  private CompletableFuture<Void> unwind(Savepoint savepoint, boolean rollback) {
    try {
      scope.open("a savepoint").unwind(savepoint, rollback);
      return CompletableFuture.completedFuture(null);
    } catch (OptimeException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  private static <T> CompletableFuture<T> atOnce(Supplier<T> operation) {
    try {
      return CompletableFuture.completedFuture(operation.get());
    } catch (OptimeException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  private CompletableFuture<Void> update(Consumer<Member> operation) {
    return perform(
        false,
        tx -> {
          operation.accept(tx);
          return CompletableFuture.completedFuture(null);
        });
  }

  private <T extends @Nullable Object> CompletableFuture<T> perform(
      boolean readOnly, Function<Member, CompletableFuture<T>> operation) {
    try {
      Member open = scope.current();
      return open != null ? operation.apply(open) : AsyncRun.start(scope.line, readOnly, operation);
    } catch (OptimeException e) {
      return CompletableFuture.failedFuture(e);
    }
  }
}
