package dev.optime.client;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.optime.ErrorCode;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The commit of a transaction that wrote something. Once it may have reached the server, only the
 * server can say that it failed: a timeout or an interrupt merely asks for it to be cancelled, and
 * if its socket dies it asks for its outcome on the next one.
 */
final class CommitCall extends Call<@Nullable Void> {
  private static final long RESOLVE_PAUSE_NANOS = MILLISECONDS.toNanos(10);

  /** A server counts failed logins, so a commit that has nothing else to try asks seldom. */
  private static final long LOCKED_OUT_PAUSE_NANOS = MILLISECONDS.toNanos(1_000);

  final int stream;
  final long number;

  /** Why the server was asked to cancel, if it was. Written under the inbox's monitor. */
  volatile @Nullable Failure cancelled;

  /** Why the latest question about its outcome got no answer. */
  private volatile @Nullable Failure obstacle;

  CommitCall(
      Link link,
      boolean blocking,
      long deadline,
      Stream stream,
      Function<Reply, @Nullable Void> finisher) {
    super(link, blocking, deadline, Reply.Ok.class, finisher);
    this.stream = stream.id;
    this.number = ++stream.commits;
  }

  @Override
  @Nullable Reply accept(Reply frame) {
    return cancelled != null
            && frame instanceof Failure failure
            && failure.code() == ErrorCode.CANCELLED
        ? cancelled
        : super.accept(frame);
  }

  @Override
  Failure expired() {
    return unknown("no server gave its outcome within " + link.timing().timeoutMillis() + " ms");
  }

  private Failure unknown(String reason) {
    Failure noLeader = link.line.dialer.noLeader;
    Failure cause = noLeader != null ? noLeader : obstacle;
    return Failures.outcomeUnknown(cause == null ? reason : reason + ": " + cause.message());
  }

  /** Asks for the outcome until there is one or the deadline passes. Runs on the I/O thread. */
  void resolve(Failure loss) {
    if (answer != null) {
      return;
    }
    if (System.nanoTime() - deadline >= 0) {
      link.answer(this, expired());
      return;
    }
    if (link.line.hasHungUp()) {
      link.answer(this, unknown("the client was closed before a server gave its outcome"));
      return;
    }
    Link next = link.line.link();
    Stream spare = next.inbox.acquire(next.limits().maxStreams());
    if (spare == null) {
      askAgain(loss);
      return;
    }
    Call<@Nullable Void> question =
        new Call<>(next, false, deadline, Reply.Outcome.class, reply -> resolved(reply, loss));
    Request request = new Request.Resolve(link.limits().session(), stream, number);
    boolean sent = next.send(spare, List.of(request), question);
    next.inbox.release(spare);
    if (sent) {
      next.push(false);
    } else {
      askAgain(loss);
    }
  }

  private @Nullable Void resolved(Reply reply, Failure loss) {
    if (reply instanceof Reply.Outcome outcome) {
      link.answer(
          this,
          switch (outcome) {
            case COMMITTED -> new Reply.Ok();
            case ABORTED ->
                new Failure(loss.code(), "the transaction did not commit: " + loss.message());
            case FORGOTTEN ->
                Failures.outcomeUnknown("the server does not remember it (" + loss.message() + ")");
          });
    } else {
      if (reply instanceof Failure failure
          && !Failures.gaveUp(failure)
          && !failure.equals(Failures.CLIENT_CLOSED)) {
        obstacle = failure;
      }
      askAgain(loss);
    }
    return null;
  }

  private void askAgain(Failure loss) {
    Failure last = obstacle;
    long pause =
        last != null && last.code() == ErrorCode.LOGIN_FAILED
            ? LOCKED_OUT_PAUSE_NANOS
            : RESOLVE_PAUSE_NANOS;
    link.line.io.schedule(Math.min(pause, deadline - System.nanoTime()), () -> resolve(loss));
  }
}
