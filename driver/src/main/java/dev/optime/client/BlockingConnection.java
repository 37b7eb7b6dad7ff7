package dev.optime.client;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Keys;
import dev.optime.Range;
import dev.optime.Savepoint;
import dev.optime.Table;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import java.lang.System.Logger.Level;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The blocking face of a {@link Scope}. One thread uses it at a time. */
final class BlockingConnection implements Connection {
  /** How many unfinished scans outside a transaction keep their snapshots. The oldest gives way. */
  private static final int MAX_OPEN_SCANS = 1024;

  private final Scope scope;
  private @Nullable Set<Member> openScans;

  BlockingConnection(Scope scope) {
    this.scope = scope;
  }

  @Override
  public void begin() {
    scope.begin(true, Transaction.READ_WRITE);
  }

  @Override
  public void begin(Keys keys) {
    Operations.declare(scope.begin(true, Transaction.DECLARED), keys);
  }

  @Override
  public void beginReadOnly() {
    scope.begin(true, Transaction.READ_ONLY);
  }

  @Override
  public void beginTwoPhase() {
    scope.begin(true, Request.Begin.TWO_PHASE);
  }

  @Override
  public boolean prepare(String id) {
    Member open = scope.current();
    if (open instanceof Child) {
      throw open.fail(
          new Failure(ErrorCode.INVALID_STATE, "only a top-level transaction can be prepared"));
    }
    boolean wrote =
        open instanceof Transaction tx
            && tx.prepareAs(SocketAdmin.checked("prepared transaction", id));
    commit();
    return wrote;
  }

  @Override
  public void cancel() {
    scope.cancel();
  }

  @Override
  public void commit() {
    Call.await(scope.commit());
  }

  @Override
  public void abort() {
    awaitQuietly(scope.abort(), scope.line.timing.deadline());
  }

  @Override
  public void flush() {
    Call.await(scope.flush());
  }

  @Override
  public <K, V> @Nullable V read(Table<K, V> table, K key) {
    return query(tx -> Operations.read(tx, table, key, false));
  }

  @Override
  public <K, V> @Nullable V readForUpdate(Table<K, V> table, K key) {
    // No update can follow a read that is on its own.
    return query(tx -> Operations.read(tx, table, key, scope.owns(tx)));
  }

  @Override
  public <K, V> List<@Nullable V> readAll(Table<K, V> table, List<K> keys) {
    return query(tx -> Operations.readAll(tx, table, keys, List.of(), false));
  }

  @Override
  public <K, V> List<@Nullable V> readAll(Table<K, V> table, List<K> keys, List<K> keysForUpdate) {
    return query(tx -> Operations.readAll(tx, table, keys, keysForUpdate, scope.owns(tx)));
  }

  @Override
  public <K, V> Iterable<Map.Entry<K, V>> scan(Table<K, V> table, Range<K> range) {
    Member tx = scope.current();
    if (tx == null) {
      return () -> scanAlone(table, range);
    }
    tx.check();
    return () -> new Rows<>(new Cursor<>(tx, table, range), false);
  }

  @Override
  public <K, V> void write(Table<K, V> table, K key, V value) {
    update(tx -> Operations.write(tx, table, key, value));
  }

  @Override
  public <K, V> void delete(Table<K, V> table, K key) {
    update(tx -> Operations.delete(tx, table, key));
  }

  @Override
  public <K> void add(Table<K, Long> table, K key, long delta) {
    add(table, key, delta, Long.MIN_VALUE);
  }

  @Override
  public <K> void add(Table<K, Long> table, K key, long delta, long floor) {
    update(tx -> Operations.add(tx, table, key, delta, floor));
  }

  @Override
  public void lockShared(Table<?, ?> table) {
    Call.await(scope.lock(table, false));
  }

  @Override
  public void lockExclusive(Table<?, ?> table) {
    Call.await(scope.lock(table, true));
  }

  @Override
  public Savepoint savepoint() {
    return scope.open("a savepoint").savepoint();
  }

  @Override
  public void rollback(Savepoint savepoint) {
    scope.open("a savepoint").unwind(savepoint, true);
  }

  @Override
  public void release(Savepoint savepoint) {
    scope.open("a savepoint").unwind(savepoint, false);
  }

  @Override
  public Connection nested() {
    return new BlockingConnection(scope.nested());
  }

  @Override
  public void close() {
    while (openScans != null && !openScans.isEmpty()) {
      endScan(openScans.iterator().next());
    }
    awaitQuietly(scope.close(), scope.line.timing.deadline());
  }

  /** Waits for the server to let go of an aborted transaction, as far as this thread may wait. */
  static void awaitQuietly(@Nullable CompletableFuture<?> lettingGo, long deadline) {
    if (lettingGo == null || IoThread.isCurrent()) {
      return;
    }
    try {
      lettingGo.get(deadline - System.nanoTime(), NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (ExecutionException | TimeoutException e) {
      IoThread.log(Level.DEBUG, "the server did not confirm an abort", e);
    }
  }

  private <T extends @Nullable Object> T query(Function<Member, CompletableFuture<T>> operation) {
    Member open = scope.current();
    if (open != null) {
      return Call.await(operation.apply(open));
    }
    return new Retry(scope.line, true).runAndCommit(tx -> Call.await(operation.apply(tx)));
  }

  private void update(Consumer<Member> operation) {
    Member open = scope.current();
    if (open != null) {
      operation.accept(open);
      return;
    }
    new Retry(scope.line, false)
        .runAndCommit(
            tx -> {
              operation.accept(tx);
              return null;
            });
  }

  /** Fetches the first page at once, since only until then can the scan be retried unseen. */
  private <K, V> Iterator<Map.Entry<K, V>> scanAlone(Table<K, V> table, Range<K> range) {
    scope.current(); // Throws if the connection has closed since.
    return new Retry(scope.line, true)
        .run(
            tx -> {
              if (openScans == null) {
                openScans = new LinkedHashSet<>();
              } else if (openScans.size() == MAX_OPEN_SCANS) {
                String message =
                    "this scan gave way to "
                        + MAX_OPEN_SCANS
                        + " later ones that were left unfinished";
                Member oldest = openScans.iterator().next();
                oldest.end(new Failure(ErrorCode.TOO_MANY_STREAMS, message));
                endScan(oldest);
              }
              Rows<K, V> rows = new Rows<>(new Cursor<>(tx, table, range), true);
              openScans.add(tx);
              rows.fetch();
              return rows;
            });
  }

  private void endScan(Member tx) {
    requireNonNull(openScans).remove(tx);
    tx.end(Transaction.ABORTED);
  }

  /** A scan's rows. If it is {@code alone} it ends its transaction after the last page. */
  private final class Rows<K, V> implements Iterator<Map.Entry<K, V>> {
    private final Cursor<K, V> cursor;
    private final boolean alone;
    private Iterator<Map.Entry<K, V>> page = Collections.emptyIterator();

    Rows(Cursor<K, V> cursor, boolean alone) {
      this.cursor = cursor;
      this.alone = alone;
    }

    @Override
    public boolean hasNext() {
      if (!page.hasNext() && cursor.hasMore()) {
        fetch();
      }
      return page.hasNext();
    }

    @Override
    public Map.Entry<K, V> next() {
      if (!hasNext()) {
        throw new NoSuchElementException("the scan has no more rows");
      }
      return page.next();
    }

    void fetch() {
      try {
        page = Call.await(cursor.nextPage()).iterator();
      } finally {
        if (alone && (!cursor.hasMore() || cursor.tx.failure() != null)) {
          endScan(cursor.tx);
        }
      }
    }
  }
}
