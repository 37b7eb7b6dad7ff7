package dev.optime.client;

import static java.util.Objects.requireNonNull;

import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.WireException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A request that waits for its reply. It is <em>answered</em> once, under its link's {@link Inbox}
 * monitor, by the server or by a failure. It is then <em>finished</em> by its blocking caller, or
 * else on the I/O thread. It is its own future, which saves an allocation, but nothing in the
 * driver depends on that future's state: a user can complete it.
 */
class Call<T extends @Nullable Object> extends Promise<T> implements Runnable {
  final Link link;
  final long deadline;
  final @Nullable Thread waiter;
  private final Class<? extends Reply> expected;
  private final Function<Reply, T> finisher;

  volatile @Nullable Reply answer;

  /** Whether a child asks. Set before the call is queued. */
  boolean inChild;

  /** Where the request ends among the link's outgoing bytes. Guarded by the outbox. */
  long endOffset = Long.MAX_VALUE;

  Call(
      Link link,
      boolean blocking,
      long deadline,
      Class<? extends Reply> expected,
      Function<Reply, T> finisher) {
    this.link = link;
    this.waiter = blocking ? Thread.currentThread() : null;
    this.deadline = deadline;
    this.expected = expected;
    this.finisher = finisher;
  }

  /** Returns the result of a blocking transaction's operation, waiting for it if it was sent. */
  static <T extends @Nullable Object> T await(CompletableFuture<T> operation) {
    return operation instanceof Call<T> call
        ? call.finisher.apply(call.link.await(call))
        : operation.join();
  }

  /** Takes the next frame of the reply. Returns the whole reply, or null if more is to come. */
  @Nullable Reply accept(Reply frame) {
    if (!expected.isInstance(frame)
        && !(frame instanceof Failure)
        && !(inChild && frame instanceof Reply.ChildError)) {
      throw new WireException(
          "expected " + expected.getSimpleName() + " but got " + frame.getClass().getSimpleName());
    }
    return frame;
  }

  /** Returns the answer to give when the deadline has passed. */
  Failure expired() {
    return Failures.timeout(link.timing());
  }

  /** Finishes an asynchronous call that has been answered. */
  @Override
  public final void run() {
    try {
      complete(finisher.apply(requireNonNull(answer)));
    } catch (RuntimeException | Error e) {
      completeExceptionally(e);
    }
  }
}
