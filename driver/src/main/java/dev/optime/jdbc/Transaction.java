package dev.optime.jdbc;

import dev.optime.ConflictException;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.sql.Session;
import dev.optime.sql.SqlError;
import java.sql.Savepoint;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One native transaction, from its beginning to its end. A lock takes statements in turn, since the
 * connections that join an XA branch share it. Any thread may roll it back, without the lock.
 */
final class Transaction {
  private final Connection connection;
  private final Session session;
  private final ReentrantLock lock = new ReentrantLock();

  /** The valid savepoints, oldest first. The server bounds their number. */
  private final List<JdbcSavepoint> savepoints = new ArrayList<>(0);

  private volatile @Nullable RuntimeException failure;
  private volatile boolean ended;

  Transaction(Endpoint endpoint, Consumer<Connection> begin) {
    connection = endpoint.client().connection();
    session = new Session(endpoint.catalog(), connection);
    begin.accept(connection);
  }

  /** Runs SQL. Only a {@link SqlError} leaves the transaction usable. */
  <T> T run(Watch watch, Work<T> work) {
    lock.lock();
    try {
      check();
      watch.attach(connection);
      T result = work.run(session, connection);
      watch.finish();
      return result;
    } catch (SqlError e) {
      throw e;
    } catch (RuntimeException e) {
      fail(e);
      throw e;
    } catch (Error e) {
      fail(new IllegalStateException(e)); // The statement may be half done.
      throw e;
    } finally {
      lock.unlock();
    }
  }

  /** Returns the native connection, for calls that SQL will not hear of. */
  Connection share() {
    lock.lock();
    try {
      check();
      session.setRemembering(false);
      return connection;
    } finally {
      lock.unlock();
    }
  }

  /** Lets go of the transaction's locks, and makes every call throw until it is rolled back. */
  void fail(RuntimeException reason) {
    if (failure == null) {
      failure = reason;
    }
    connection.cancel();
  }

  boolean hasFailed() {
    return failure != null;
  }

  boolean hasEnded() {
    return ended;
  }

  void cancel() {
    connection.cancel();
  }

  /** Commits. The transaction is over even if this throws. */
  void commit(Watch watch) {
    lock.lock();
    try {
      check();
      watch.attach(connection);
      connection.commit();
    } catch (RuntimeException | Error e) {
      rollback();
      throw e;
    } finally {
      lock.unlock();
    }
    end();
    committed();
  }

  /** Returns false if there was nothing to prepare. The transaction is over here in any case. */
  boolean prepare(String id) {
    lock.lock();
    try {
      check();
      boolean prepared = connection.prepare(id);
      end();
      return prepared;
    } catch (RuntimeException | Error e) {
      rollback();
      throw e;
    } finally {
      lock.unlock();
    }
  }

  /** Does what SQL leaves until after a commit. */
  void committed() {
    session.committed();
  }

  void rollback() {
    end();
  }

  JdbcSavepoint savepoint(int id, @Nullable String name) {
    lock.lock();
    try {
      check();
      JdbcSavepoint savepoint = new JdbcSavepoint(connection.savepoint(), id, name);
      savepoints.add(savepoint);
      return savepoint;
    } finally {
      lock.unlock();
    }
  }

  /**
   * Rolls back to a savepoint or releases it, and returns false if it is not valid here.
   *
   * <p>A failed transaction stays failed, and this does not throw for it: Spring calls it while a
   * conflict unwinds, and would replace that retryable exception with a fatal one.
   */
  boolean leave(Savepoint savepoint, boolean undo) {
    lock.lock();
    try {
      int index = savepoints.lastIndexOf(savepoint);
      if (index < 0) {
        return false;
      }
      dev.optime.Savepoint mark = savepoints.get(index).mark;
      savepoints.subList(undo ? index + 1 : index, savepoints.size()).clear();
      if (failure == null && undo) {
        connection.rollback(mark);
        session.forget();
      } else if (failure == null) {
        connection.release(mark);
      }
      return true;
    } catch (OptimeException e) {
      fail(e);
      return e.code() != ErrorCode.NO_SUCH_SAVEPOINT; // The native API may have released it.
    } finally {
      lock.unlock();
    }
  }

  private void end() {
    ended = true;
    connection.close();
  }

  private void check() {
    RuntimeException first = failure;
    if (first == null) {
      return;
    }
    String message = "the transaction has failed, and must be rolled back: " + first.getMessage();
    ErrorCode code = first instanceof OptimeException known ? known.code() : ErrorCode.INTERNAL;
    throw first instanceof ConflictException
        ? new ConflictException(code, message, List.of())
        : new OptimeException(code, message, first);
  }
}
