package dev.optime.client;

import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import dev.optime.wire.WireException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Matches one socket's replies to their calls, and decides which thread reads them. Its monitor
 * guards it and its streams.
 *
 * <p>A call that has been given up stays in its stream's queue, and a stream is reused only once
 * that is empty, so a late reply is dropped and can never answer a later call.
 */
final class Inbox {
  /**
   * The requests of callers that wake together share writes. One write for all of them would leave
   * the server idle until the last has run, which cost 64 threads a fifth of their reads and scans.
   */
  private static final int CALLERS_PER_WRITE = 16;

  private final Thread ioThread;
  private final List<Stream> streams = new ArrayList<>();
  private final ArrayDeque<Stream> free = new ArrayDeque<>();
  private final AtomicInteger waking = new AtomicInteger();
  private volatile int pending;
  private volatile @Nullable Thread reader;
  private boolean closed;

  Inbox(Thread ioThread) {
    this.ioThread = ioThread;
    this.reader = ioThread;
  }

  /** Returns an idle stream, or null if {@code maxStreams} are in use. */
  synchronized @Nullable Stream acquire(int maxStreams) {
    Stream stream = free.pollLast();
    if (stream == null) {
      if (streams.size() >= maxStreams) {
        return null;
      }
      stream = new Stream(streams.size() + 1);
      streams.add(stream);
    }
    stream.held = true;
    return stream;
  }

  synchronized void release(Stream stream) {
    stream.held = false;
    recycle(stream);
  }

  private void recycle(Stream stream) {
    if (!stream.held && stream.calls.isEmpty()) {
      free.addLast(stream);
    }
  }

  synchronized int highestStream() {
    return streams.size();
  }

  /** Queues a call for its reply, unless the socket has closed. */
  synchronized boolean expect(Stream stream, Call<?> call) {
    if (!closed) {
      stream.calls.addLast(call);
      pending = pending + 1;
    }
    return !closed;
  }

  /** Returns how many replies are due. */
  int pending() {
    return pending;
  }

  /** Takes a frame. Returns the call that it answered, which must then be woken, if any. */
  synchronized @Nullable Call<?> match(int id, Reply frame) {
    Stream stream = id <= streams.size() ? streams.get(id - 1) : null;
    Call<?> call = stream == null ? null : stream.calls.peekFirst();
    if (stream == null || call == null) {
      throw new WireException("a reply on stream " + id + " answers no request");
    }
    Reply whole = call.accept(frame);
    if (whole == null) {
      return null;
    }
    stream.calls.removeFirst();
    pending = pending - 1;
    recycle(stream);
    return answer(call, whole) ? call : null;
  }

  /** Answers a call, which must then be woken, unless it has an answer already. */
  synchronized boolean answer(Call<?> call, Reply answer) {
    if (call.answer != null) {
      return false;
    }
    if (call.waiter != null) {
      waking.incrementAndGet();
    }
    call.answer = answer;
    return true;
  }

  /** Queues a CANCEL, once, while it cannot yet hit the stream's next transaction. */
  synchronized void cancel(CommitCall commit, Failure reason, Outbox outbox) {
    if (commit.answer == null && commit.cancelled == null) {
      commit.cancelled = reason;
      outbox.append(commit.stream, List.of(new Request.Cancel()), null);
    }
  }

  /** Returns whether some blocking caller has its answer but has not run since. */
  boolean anyWaking() {
    return waking.get() > 0;
  }

  /** Notes that a blocking caller has seen its answer. Returns whether it should write. */
  boolean resumed() {
    return waking.decrementAndGet() % CALLERS_PER_WRITE == 0;
  }

  boolean isReader(Thread thread) {
    return thread.equals(reader);
  }

  /** Makes {@code thread} the reader if there is none. Returns whether it did. */
  boolean claimReading(Thread thread) {
    if (reader != null) {
      return false;
    }
    synchronized (this) {
      if (reader != null) {
        return false;
      }
      reader = thread;
      return true;
    }
  }

  /** Gives up reading. Returns whether replies are still due, which the I/O thread must read. */
  synchronized boolean yieldReading() {
    reader = pending > 0 ? ioThread : null;
    return pending > 0;
  }

  /** Returns the unanswered calls whose deadline is not after {@code time}. */
  synchronized List<Call<?>> dueBy(long time) {
    List<Call<?>> due = new ArrayList<>();
    for (int i = 0; pending > 0 && i < streams.size(); i++) {
      for (Call<?> call : streams.get(i).calls) {
        if (call.answer == null && call.deadline - time <= 0) {
          due.add(call);
        }
      }
    }
    return due;
  }

  /** Refuses further calls, and returns those whose replies will now never come. */
  synchronized List<Call<?>> close() {
    closed = true;
    List<Call<?>> orphans = new ArrayList<>();
    for (Stream stream : streams) {
      orphans.addAll(stream.calls);
      stream.calls.clear();
    }
    pending = 0;
    return orphans;
  }
}
