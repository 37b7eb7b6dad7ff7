package dev.optime.jdbc;

import static java.util.Objects.requireNonNull;

import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.sql.Command;
import dev.optime.sql.Session;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Decides which transaction each call of one JDBC connection runs in. The connection's thread owns
 * it, but any thread may close it.
 */
final class TransactionControl {
  /** Each holds one of the streams that all connections to the URL share. */
  private static final int MAX_SNAPSHOTS = 256;

  final Endpoint endpoint;

  /** Gives the XA branch that the connection is working for, if any. */
  private final Supplier<@Nullable Transaction> branch;

  /** The snapshots behind auto-commit queries whose rows are still being fetched. */
  private final Set<Transaction> snapshots = ConcurrentHashMap.newKeySet();

  private boolean autoCommit = true;
  private boolean readOnly;
  private volatile @Nullable Transaction local;
  private volatile @Nullable Watch autoCommitting;
  private volatile boolean closed;

  TransactionControl(Endpoint endpoint, Supplier<@Nullable Transaction> branch) {
    this.endpoint = endpoint;
    this.branch = branch;
  }

  boolean isAutoCommit() {
    return autoCommit && !isInBranch();
  }

  void setAutoCommit(boolean autoCommit) {
    this.autoCommit = autoCommit;
  }

  boolean isReadOnly() {
    return readOnly;
  }

  void setReadOnly(boolean readOnly) {
    this.readOnly = readOnly;
  }

  boolean isInBranch() {
    return branch.get() != null;
  }

  boolean hasLocal() {
    return local != null;
  }

  /** Returns the open transaction, if there is one. */
  @Nullable Transaction current() {
    Transaction global = branch.get();
    return global != null ? global : local;
  }

  /** Returns the open transaction, beginning it if need be, or null under auto-commit. */
  @Nullable Transaction open() {
    Transaction tx = current();
    if (tx == null && !autoCommit) {
      tx = new Transaction(endpoint, readOnly ? Connection::beginReadOnly : Connection::begin);
      local = tx;
    }
    if (closed) {
      rollback(); // Another thread may have closed just before the transaction began.
      throw new OptimeException(ErrorCode.INVALID_STATE, "the connection is closed");
    }
    return tx;
  }

  /** Refuses a write here, since the server would fail the whole transaction for it. */
  void checkWritable() {
    if (readOnly) {
      throw new OptimeException(ErrorCode.READ_ONLY, "the connection is read-only");
    }
  }

  /** Runs work that writes or locks. */
  <T> T write(Watch watch, Work<T> work) {
    checkWritable();
    Transaction tx = open();
    return tx != null ? tx.run(watch, work) : commitAlone(watch, work);
  }

  /** Runs work that only looks at schemas, without beginning the connection's transaction. */
  <T> T inspect(Watch watch, Work<T> work) {
    Transaction tx = current();
    if (tx != null) {
      return tx.run(watch, work);
    }
    Transaction snapshot = new Transaction(endpoint, Connection::beginReadOnly);
    try {
      return snapshot.run(watch, work);
    } finally {
      snapshot.rollback();
    }
  }

  /** Runs a query, and fetches its first rows. */
  Rows query(
      Watch watch, Command command, @Nullable Object[] parameters, long maxRows, int fetchSize) {
    if (!command.isReadOnly()) {
      checkWritable();
    }
    Transaction tx = command.usesTable() ? open() : current();
    boolean locksAlone = tx == null && !command.isReadOnly();
    Work<Rows> work =
        (session, connection) -> {
          Rows rows = new Rows(session.execute(command, parameters), maxRows);
          return locksAlone ? rows.fetchAll() : rows.fetch(fetchSize);
        };
    if (tx != null) {
      return tx.run(watch, work).from(tx);
    }
    return locksAlone ? commitAlone(watch, work) : queryAlone(watch, work);
  }

  /** Fetches more of a query's rows. */
  void fetch(Watch watch, Rows rows, int fetchSize) {
    requireNonNull(rows.transaction()).run(watch, (session, connection) -> rows.fetch(fetchSize));
    if (rows.isComplete()) {
      release(rows);
    }
  }

  /** Ends the snapshot that {@code rows} had to themselves, if they had one. */
  void release(Rows rows) {
    Transaction tx = rows.transaction();
    if (tx != null && snapshots.remove(tx)) {
      tx.rollback();
    }
  }

  void commit(Watch watch) {
    Transaction tx = local;
    if (tx != null) {
      local = null;
      tx.commit(watch);
    }
  }

  void rollback() {
    Transaction tx = local;
    if (tx != null) {
      local = null;
      tx.rollback();
    }
  }

  /** Discards all local work. An XA branch is left to its transaction manager. */
  void close() {
    closed = true;
    Watch watch = autoCommitting;
    if (watch != null) {
      watch.cancel();
    }
    rollback();
    snapshots.forEach(Transaction::rollback);
    snapshots.clear();
  }

  private Rows queryAlone(Watch watch, Work<Rows> work) {
    Transaction snapshot = new Transaction(endpoint, Connection::beginReadOnly);
    boolean kept = false;
    try {
      Rows rows = snapshot.run(watch, work).from(snapshot);
      if (!rows.isComplete()) {
        if (snapshots.size() >= MAX_SNAPSHOTS) {
          throw new OptimeException(
              ErrorCode.TOO_MANY_STREAMS,
              "this connection has " + MAX_SNAPSHOTS + " unfinished result sets; close some");
        }
        kept = snapshots.add(snapshot);
      }
      return rows;
    } finally {
      if (!kept) {
        snapshot.rollback();
      }
    }
  }

  /** Leaves retrying to the client, which gives a transaction that keeps losing priority. */
  private <T> T commitAlone(Watch watch, Work<T> work) {
    record Attempt<T>(Session session, T result) {}
    autoCommitting = watch;
    try {
      Attempt<T> last =
          endpoint
              .client()
              .run(
                  connection -> {
                    watch.attach(connection);
                    Session session = new Session(endpoint.catalog(), connection);
                    try {
                      return new Attempt<>(session, work.run(session, connection));
                    } catch (OptimeException e) {
                      throw e.code() == ErrorCode.CONNECTION_LOST || e.code() == ErrorCode.NO_LEADER
                          ? new Outage(e)
                          : e;
                    }
                  });
      last.session().committed();
      return last.result();
    } catch (Outage outage) {
      throw outage.failure;
    } finally {
      autoCommitting = null;
    }
  }

  /**
   * Carries a lost connection past the client, which would wait for the server, deaf to cancels.
   */
  private static final class Outage extends RuntimeException {
    private static final long serialVersionUID = 1;
    private final OptimeException failure;

    Outage(OptimeException failure) {
      this.failure = failure;
    }
  }
}
