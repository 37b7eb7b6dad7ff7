package dev.optime.client;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Asynchronous work on its way through attempts and a commit. Its current step owns it. */
@SuppressWarnings("FutureReturnValueIgnored") // Each callback passes every outcome on.
final class AsyncRun<T extends @Nullable Object> {
  private final Line line;
  private final Retry retry;
  private final Function<? super Transaction, ? extends CompletionStage<T>> work;
  private final CompletableFuture<T> result = new Promise<>();

  private AsyncRun(
      Line line,
      boolean readOnly,
      Function<? super Transaction, ? extends CompletionStage<T>> work) {
    this.line = line;
    this.retry = new Retry(line, readOnly);
    this.work = work;
  }

  static <T extends @Nullable Object> CompletableFuture<T> start(
      Line line,
      boolean readOnly,
      Function<? super Transaction, ? extends CompletionStage<T>> work) {
    AsyncRun<T> run = new AsyncRun<>(line, readOnly, work);
    run.attempt();
    return run.result;
  }

  private void attempt() {
    Transaction tx = retry.begin(false);
    CompletionStage<T> stage;
    try {
      tx.check();
      stage = requireNonNull(work.apply(tx), "the work returned null instead of a stage");
    } catch (Throwable thrown) { // Other JVM languages throw checked exceptions from a Function.
      failed(tx, thrown);
      return;
    }
    stage.whenComplete(
        (value, thrown) -> {
          if (thrown != null) {
            failed(tx, thrown);
          } else if (result.isDone()) {
            tx.end(Transaction.ABORTED); // The caller has cancelled.
          } else {
            commit(tx, value);
          }
        });
  }

  private void commit(Transaction tx, T value) {
    try {
      tx.commit()
          .whenComplete(
              (nothing, thrown) -> {
                if (thrown != null) {
                  failed(tx, thrown);
                } else {
                  result.complete(value);
                }
              });
    } catch (RuntimeException | Error e) {
      failed(tx, e);
    }
  }

  private void failed(Transaction tx, Throwable thrown) {
    Throwable cause =
        thrown instanceof CompletionException && thrown.getCause() != null
            ? thrown.getCause()
            : thrown;
    tx.end(Transaction.ABORTED);
    if (retry.accepts(cause, tx)) {
      pause(cause);
    } else {
      result.completeExceptionally(cause);
    }
  }

  private void pause(Throwable cause) {
    if (retry.isOver() || result.isDone()) {
      Throwable noLeader = retry.noLeader(cause);
      result.completeExceptionally(noLeader != null ? noLeader : cause);
      return;
    }
    line.io.schedule(
        retry.pauseNanos(),
        () -> {
          if (retry.isReady()) {
            attempt();
          } else {
            pause(cause);
          }
        });
  }
}
