package dev.optime.client;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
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

  private static final Reply.Welcome NO_LIMITS_YET = new Reply.Welcome(0, 0, 0, 0, 0, 0, 0, 0, 0);

  final Timing timing;
  final IoThread io;
  private final Url url;
  private final AtomicReference<Link> link;
  private final AtomicInteger commits = new AtomicInteger();
  private volatile @Nullable ErrorCode lastDialFailure;
  private volatile boolean closing;
  private volatile boolean hungUp;

  Line(Url url) {
    this.url = url;
    this.timing = new Timing(url.timeoutMillis());
    this.io = new IoThread(this);
    this.link = new AtomicReference<>(new Link(this, NO_LIMITS_YET));
  }

  /** Dials the first socket, and waits for it. */
  void connect() {
    Link first = latest();
    io.start();
    try {
      // Name lookups have no timeout of their own. The margin lets the dialer explain itself first.
      NANOSECONDS.timedJoin(
          dial(first), timing.deadline() + timing.cancelNanos() - System.nanoTime());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      first.close(Failures.INTERRUPTED);
    }
    if (!first.isOpen()) {
      first.close(
          Failures.lost(
              "cannot connect to " + url.hosts() + " within " + url.timeoutMillis() + " ms"));
      throw Failures.exception(requireNonNull(first.failure()));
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
    return closing || link().isOpen() || (last != null && last != ErrorCode.CONNECTION_LOST);
  }

  private Thread dial(Link next) {
    Runnable work =
        () -> {
          if (lastDialFailure != null) {
            LockSupport.parkNanos(REDIAL_PAUSE_NANOS);
          }
          try {
            next.open(Dialer.dial(url, timing));
            lastDialFailure = null;
          } catch (OptimeException e) {
            lastDialFailure = e.code();
            next.close(new Failure(e.code(), Failures.describe(e)));
          } catch (RuntimeException | Error e) {
            next.broke(e);
          }
        };
    Thread dialer = new Thread(work, "optime-dialer");
    dialer.setDaemon(true);
    dialer.start();
    return dialer;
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

  /** Returns whether the client has closed and wants no more outcomes. */
  boolean isFinished() {
    return closing && commits.get() == 0;
  }

  /** Lets the I/O thread {@link #hangUp} and end, once the commits under way have. */
  void close() {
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
