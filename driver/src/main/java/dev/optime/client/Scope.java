package dev.optime.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.Table;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Which transaction a connection's calls belong to. The connection that {@code run} hands out is
 * <em>managed</em>: it stays tied to that attempt, so that no call can slip out and commit alone.
 * Its monitor guards changes.
 */
final class Scope {
  final Line line;
  private final boolean managed;
  private volatile @Nullable Transaction transaction;
  private volatile boolean closed;

  Scope(Line line, @Nullable Transaction managed) {
    this.line = line;
    this.managed = managed != null;
    this.transaction = managed;
  }

  /** Returns the open or failed transaction, or null if each call is its own. */
  @Nullable Transaction current() {
    if (closed) {
      throw new OptimeException(ErrorCode.INVALID_STATE, "the connection is closed");
    }
    Transaction tx = transaction;
    if (managed || (tx != null && !tx.isCommitted())) {
      return tx;
    }
    if (line.isClosing()) {
      throw Failures.exception(Failures.CLIENT_CLOSED);
    }
    return null;
  }

  /** Returns whether {@code tx} is this scope's, as opposed to that of a single call. */
  boolean owns(Transaction tx) {
    return tx.equals(transaction);
  }

  @CanIgnoreReturnValue
  Transaction begin(boolean blocking, Request.Begin begin) {
    Transaction open;
    synchronized (this) {
      open = current();
      if (open == null) {
        Transaction begun = new Transaction(line, blocking, begin);
        transaction = begun;
        return begun;
      }
    }
    throw misuse(open, "a transaction is open already");
  }

  CompletableFuture<@Nullable Void> commit() {
    Transaction tx = current();
    if (tx == null) {
      throw new OptimeException(ErrorCode.INVALID_STATE, "there is no transaction to commit");
    }
    if (managed) {
      throw misuse(tx, "the work given to run must not commit: run does that");
    }
    return tx.commit();
  }

  CompletableFuture<@Nullable Void> flush() {
    Transaction tx = current();
    return tx == null ? CompletableFuture.completedFuture(null) : tx.flush();
  }

  CompletableFuture<@Nullable Void> lock(Table<?, ?> table, boolean exclusive) {
    Transaction tx = current();
    if (tx == null) {
      throw new OptimeException(ErrorCode.INVALID_STATE, "a lock needs an open transaction");
    }
    return Operations.lock(tx, table, exclusive);
  }

  void cancel() {
    Transaction tx = transaction;
    if (tx != null) {
      tx.cancel();
    }
  }

  /** See {@link Transaction#abort}. */
  @Nullable CompletableFuture<?> abort() {
    Transaction tx;
    synchronized (this) {
      tx = transaction;
      if (!managed) {
        transaction = null;
      }
    }
    return tx == null ? null : tx.abort();
  }

  @Nullable CompletableFuture<?> close() {
    closed = true;
    return abort();
  }

  private static OptimeException misuse(Transaction tx, String message) {
    tx.check();
    return tx.fail(new Failure(ErrorCode.INVALID_STATE, message));
  }
}
