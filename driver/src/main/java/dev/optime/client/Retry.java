package dev.optime.client;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.optime.OptimeException;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Decides whether one piece of work runs again, and when. Its current attempt owns it. */
final class Retry {
  /** The server gives a loser priority, so waiting is only worth it in a crowd. */
  private static final int IMMEDIATE_RETRIES = 2;

  private static final long FIRST_CONFLICT_PAUSE_NANOS = MICROSECONDS.toNanos(250);
  private static final long FIRST_OUTAGE_PAUSE_NANOS = MILLISECONDS.toNanos(8);
  private static final int MAX_DOUBLINGS = 4;
  private static final int MAX_CAUSES = 16;

  final long deadline;
  private final Line line;
  private final boolean readOnly;
  private int losses;
  private int outagePauses;
  private boolean outage;

  Retry(Line line, boolean readOnly) {
    this.line = line;
    this.readOnly = readOnly;
    this.deadline = line.timing.deadline();
  }

  /** Runs blocking work and commits it, until both succeed. */
  <T extends @Nullable Object> T runAndCommit(Function<Transaction, T> work) {
    return run(
        tx -> {
          tx.check();
          T result = work.apply(tx);
          Call.await(tx.commit());
          return result;
        });
  }

  /** Runs blocking work until it succeeds. The work must commit, or keep, its transaction. */
  <T extends @Nullable Object> T run(Function<Transaction, T> work) {
    while (true) {
      Transaction tx = begin(true);
      try {
        return work.apply(tx);
      } catch (Throwable thrown) { // Other JVM languages throw checked exceptions from a Function.
        CompletableFuture<?> lettingGo = tx.abort();
        if (!accepts(thrown, tx)) {
          BlockingConnection.awaitQuietly(lettingGo, deadline);
          throw thrown;
        }
        do {
          if (isOver()) {
            OptimeException noLeader = noLeader(thrown);
            if (noLeader != null) {
              throw noLeader;
            }
            throw thrown;
          }
          LockSupport.parkNanos(pauseNanos());
          if (Thread.currentThread().isInterrupted()) {
            throw Failures.exception(Failures.INTERRUPTED, Failures.INTERRUPTED.message(), thrown);
          }
        } while (!isReady());
      }
    }
  }

  Transaction begin(boolean blocking) {
    return new Transaction(line, blocking, new Request.Begin(readOnly, losses));
  }

  /** Returns whether {@code thrown} calls for another attempt, and if so counts it. */
  boolean accepts(Throwable thrown, Transaction tx) {
    // Work may wrap the failure of its transaction, or of a child, in an exception of its own.
    Throwable cause = thrown;
    for (int i = 0; i < MAX_CAUSES && cause != null && !(cause instanceof OptimeException); i++) {
      cause = cause.getCause();
    }
    if (!(cause instanceof OptimeException failure)) {
      return false;
    }
    Failure own = Transaction.ABORTED.equals(tx.failure()) ? tx.childFailure : tx.failure();
    if (!failure.equals(thrown) && (own == null || own.code() != failure.code())) {
      return false;
    }
    outage = Failures.isOutage(failure.code());
    if (Failure.isConflict(failure.code())) {
      losses++;
      return true;
    }
    return outage;
  }

  boolean isOver() {
    return System.nanoTime() - deadline >= 0;
  }

  /** Returns what to report instead of {@code thrown}, if the time since went to an election. */
  @Nullable OptimeException noLeader(Throwable thrown) {
    Failure reason = outage ? line.dialer.noLeader : null;
    return reason == null ? null : Failures.exception(reason, reason.message(), thrown);
  }

  /** Returns how long to wait before asking {@link #isReady}. */
  long pauseNanos() {
    if (!outage && losses <= IMMEDIATE_RETRIES) {
      return 0;
    }
    long ceiling =
        outage
            ? FIRST_OUTAGE_PAUSE_NANOS << Math.min(outagePauses++, MAX_DOUBLINGS)
            : FIRST_CONFLICT_PAUSE_NANOS << Math.min(losses - IMMEDIATE_RETRIES - 1, MAX_DOUBLINGS);
    return ThreadLocalRandom.current().nextLong(ceiling);
  }

  /** Returns whether to start the next attempt. During an outage it waits for a socket instead. */
  boolean isReady() {
    return !outage || line.isWorthTrying();
  }
}
