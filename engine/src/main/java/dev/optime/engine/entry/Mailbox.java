package dev.optime.engine.entry;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import org.jctools.queues.atomic.unpadded.MpscLinkedAtomicUnpaddedQueue;
import org.jspecify.annotations.Nullable;

/**
 * Runs messages one at a time, each sender's in order, without a lock or a thread of its own.
 *
 * <p>A sender that finds the mailbox idle runs its message at once, and then whatever others queued
 * meanwhile. The queue exists only while there is such a backlog. Its length is bounded by the
 * senders: a transaction has one access under way at a time, and one release for each claim.
 */
public abstract class Mailbox<M> {
  /** How many queued messages one thread runs before it goes back to its own work. */
  static final int MAX_DRAIN_MESSAGES = 64;

  private static final Object RUNNING = new Object();

  @SuppressWarnings("rawtypes") // A class literal cannot have type arguments.
  private static final AtomicReferenceFieldUpdater<Mailbox, Object> STATE =
      AtomicReferenceFieldUpdater.newUpdater(Mailbox.class, Object.class, "state");

  /** Null when idle, {@link #RUNNING} with nothing queued, or else the {@link Backlog}. */
  private volatile @Nullable Object state;

  /** Handles one message. Calls never overlap, and each sees the effects of those before. */
  protected abstract void receive(M message);

  /** Arranges for {@code rest} to run soon, on any thread, but not within this call. */
  protected abstract void defer(Runnable rest);

  /** Runs {@code message} now, or leaves it to the thread that is running the mailbox. */
  public final void send(M message) {
    // Lock-free: a round is repeated only because another thread has made progress.
    while (true) {
      Object seen = state;
      if (seen == null) {
        if (STATE.compareAndSet(this, null, RUNNING)) {
          receive(message);
          drain();
          return;
        }
      } else if (seen == RUNNING) {
        Backlog<M> backlog = new Backlog<>();
        backlog.offer(message);
        if (STATE.compareAndSet(this, RUNNING, backlog)) {
          return;
        }
      } else if (backlog(seen).offer(message)) {
        return;
      } else {
        STATE.compareAndSet(this, seen, RUNNING);
      }
    }
  }

  private void drain() {
    for (int turn = 0; turn < MAX_DRAIN_MESSAGES; turn++) {
      if (STATE.compareAndSet(this, RUNNING, null)) {
        return;
      }
      Backlog<M> backlog = backlog(state);
      M message = backlog.poll();
      if (message != null) {
        receive(message);
      } else if (backlog.close()) {
        STATE.compareAndSet(this, backlog, RUNNING);
      }
    }
    defer(this::drain);
  }

  @SuppressWarnings({"unchecked", "NullAway"}) // Only the draining thread takes a backlog away.
  private Backlog<M> backlog(@Nullable Object seen) {
    return (Backlog<M>) seen;
  }

  /** A queue that can be closed when empty, so that no message lands in one that was dropped. */
  private static final class Backlog<M> {
    private static final int CLOSED = -1;

    private final MpscLinkedAtomicUnpaddedQueue<M> queue = new MpscLinkedAtomicUnpaddedQueue<>();

    /** Counts a message from before it is offered until it is polled. */
    private final AtomicInteger promised = new AtomicInteger();

    boolean offer(M message) {
      return promised.getAndUpdate(count -> count == CLOSED ? CLOSED : count + 1) != CLOSED
          && queue.offer(message);
    }

    /** Returns null also while a sender is in mid-offer, where {@code poll} would spin. */
    @Nullable M poll() {
      M message = queue.relaxedPoll();
      if (message != null) {
        promised.decrementAndGet();
      }
      return message;
    }

    boolean close() {
      return promised.compareAndSet(0, CLOSED);
    }
  }
}
