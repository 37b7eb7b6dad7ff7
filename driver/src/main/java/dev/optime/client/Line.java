package dev.optime.client;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.optime.ErrorCode;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One of a client's sockets, through all its reconnections. A new {@link Link} is dialed only when
 * a call wants one. It is thread-safe.
 */
final class Line {
  /** Keeps a crowd of retrying callers from hammering a server that is down. */
  private static final long REDIAL_PAUSE_NANOS = MILLISECONDS.toNanos(20);

  /** Members that are holding an election have better things to do than to shake hands. */
  private static final long ELECTION_PAUSE_NANOS = MILLISECONDS.toNanos(100);

  /** How long after the client closes its commits are cancelled, and how long until it hangs up. */
  private static final long CLOSE_CANCEL_NANOS = MILLISECONDS.toNanos(2_000);

  private static final long CLOSE_HANG_UP_NANOS = MILLISECONDS.toNanos(3_000);

  private static final Reply.Welcome NO_LIMITS_YET = new Reply.Welcome(0, 0, 0, 0, 0, 0, 0, 0, 0);

  final Timing timing;
  final IoThread io;
  final Dialer dialer;
  private final AtomicReference<Link> link;
  private final AtomicInteger commits = new AtomicInteger();
  private volatile @Nullable ErrorCode lastDialFailure;
  private volatile boolean closing;
  private volatile long closedAt;
  private volatile boolean hungUp;

  Line(Dialer dialer) {
    this.dialer = dialer;
    this.timing = dialer.timing;
    this.io = new IoThread(this);
    this.link = new AtomicReference<>(new Link(this, NO_LIMITS_YET));
  }

  /** Dials the first socket, and waits for it. */
  void connect() {
    io.start();
    Failure failure = dialer.dial(latest(), true);
    if (failure != null) {
      throw Failures.exception(failure);
    }
  }

  /** Returns the latest link, dead or alive. */
  Link latest() {
    return requireNonNull(link.get());
  }

  /** Returns a link that is open or being dialed, unless the client has closed. */
  Link link() {
    Link current = latest();
    if (current.failure() == null || hungUp) {
      return current;
    }
    Link next = new Link(this, current.limits());
    if (link.compareAndSet(current, next)) {
      if (hungUp) {
        next.close(Failures.CLIENT_CLOSED); // The I/O thread may have left without seeing it.
      } else {
        dial(next);
      }
    }
    return latest();
  }

  /** Returns whether a call would get further than finding that no server is there. */
  boolean isWorthTrying() {
    ErrorCode last = lastDialFailure;
    return closing || link().isOpen() || (last != null && !Failures.isOutage(last));
  }

  private void dial(Link next) {
    Runnable work =
        () -> {
          ErrorCode last = lastDialFailure;
          if (last != null) {
            LockSupport.parkNanos(
                last == ErrorCode.NO_LEADER ? ELECTION_PAUSE_NANOS : REDIAL_PAUSE_NANOS);
          }
          try {
            Failure failure = dialer.dial(next, false);
            lastDialFailure = failure == null ? null : failure.code();
            if (failure != null) {
              next.close(failure);
            }
          } catch (RuntimeException | Error e) {
            next.broke(e);
          }
        };
    Thread thread = new Thread(work, "optime-dialer");
    thread.setDaemon(true);
    thread.start();
  }

  /** Keeps the line up until {@link #commitEnded}. Returns false if it is closing already. */
  boolean commitStarting() {
    commits.incrementAndGet();
    if (closing) {
      commitEnded();
      return false;
    }
    return true;
  }

  void commitEnded() {
    if (commits.decrementAndGet() == 0 && closing) {
      io.wake();
    }
  }

  boolean isClosing() {
    return closing;
  }

  /** Returns whether the client has closed, and has waited long enough to cancel its commits. */
  boolean isImpatient() {
    return closing && System.nanoTime() - closedAt >= CLOSE_CANCEL_NANOS;
  }

  /** Returns whether the client has closed and wants no more outcomes. */
  boolean isFinished() {
    return closing && (commits.get() == 0 || System.nanoTime() - closedAt >= CLOSE_HANG_UP_NANOS);
  }

  boolean hasHungUp() {
    return hungUp;
  }

  /** Lets the I/O thread {@link #hangUp} and end, once it {@link #isFinished}. */
  void close() {
    if (!closing) {
      closedAt = System.nanoTime();
    }
    closing = true;
    io.wake();
  }

  void hangUp() {
    hungUp = true;
    Link last = latest();
    last.outbox.append(Protocol.CONTROL_STREAM, List.of(new Request.Goodbye()), null);
    last.flush();
    last.close(Failures.CLIENT_CLOSED);
  }
}
