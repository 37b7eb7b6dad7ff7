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
 * Which transaction a connection's calls belong to. A connection from {@code run} or {@code nested}
 * stays <em>tied</em> to that attempt or child, so that no call can slip out and commit alone. Its
 * monitor guards changes.
 */
final class Scope {
  final Line line;
  private final boolean tied;
  private volatile @Nullable Member transaction;
  private volatile boolean closed;

  Scope(Line line, @Nullable Member tied) {
    this.line = line;
    this.tied = tied != null;
    this.transaction = tied;
  }

  /** Returns the open or failed transaction, or null if each call is its own. */
  @Nullable Member current() {
    // In this order, a close by another thread cannot pass for the absence of a transaction.
    Member tx = transaction;
    if (closed) {
      throw new OptimeException(ErrorCode.INVALID_STATE, "the connection is closed");
    }
    if (tied || (tx != null && !tx.isCommitted())) {
      return tx;
    }
    if (line.isClosing()) {
      throw Failures.exception(Failures.CLIENT_CLOSED);
    }
    return null;
  }

  /** Returns whether {@code tx} is this scope's, as opposed to that of a single call. */
  boolean owns(Member tx) {
    return tx.equals(transaction);
  }

  @CanIgnoreReturnValue
  Transaction begin(boolean blocking, Request.Begin begin) {
    Member open;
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
    Member tx = current();
    if (tx == null) {
      throw new OptimeException(ErrorCode.INVALID_STATE, "there is no transaction to commit");
    }
    if (tied && tx instanceof Transaction) {
      throw misuse(tx, "the work given to run must not commit: run does that");
    }
    return tx.commit();
  }

  CompletableFuture<@Nullable Void> flush() {
    Member tx = current();
    return tx == null ? CompletableFuture.completedFuture(null) : tx.flush();
  }

  CompletableFuture<@Nullable Void> lock(Table<?, ?> table, boolean exclusive) {
    return Operations.lock(open("a lock"), table, exclusive);
  }

  void cancel() {
    Member tx = transaction;
    if (tx != null && tx.isUnderWay()) {
      tx.top().cancel();
    }
  }

  /** Opens a child of the open transaction, and returns the scope that is tied to it. */
  Scope nested() {
    return new Scope(line, open("a nested transaction").nested());
  }

  /** Returns the open or failed transaction, without which there cannot be {@code what}. */
  Member open(String what) {
    Member tx = current();
    if (tx == null) {
      throw new OptimeException(ErrorCode.INVALID_STATE, what + " needs an open transaction");
    }
    return tx;
  }

  /** See {@link Member#abort}. */
  @Nullable CompletableFuture<?> abort() {
    Member tx;
    synchronized (this) {
      tx = transaction;
      if (!tied) {
        transaction = null;
      }
    }
    return tx == null ? null : tx.abort();
  }

  @Nullable CompletableFuture<?> close() {
    closed = true;
    return abort();
  }

  private static OptimeException misuse(Member tx, String message) {
    tx.check();
    return tx.fail(new Failure(ErrorCode.INVALID_STATE, message));
  }
}
