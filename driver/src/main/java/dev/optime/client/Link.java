package dev.optime.client;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.optime.ErrorCode;
import dev.optime.wire.FrameReader;
import dev.optime.wire.Linger;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import dev.optime.wire.WireException;
import java.io.IOException;
import java.nio.channels.CancelledKeyException;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One socket, from before it is dialed until it dies. Requests may queue while it is being dialed,
 * so no caller has to block for that. It is thread-safe: the current reader owns {@code frames} and
 * {@code linger}, and the I/O thread the tick counts.
 */
final class Link {
  /** The most bytes that a length takes on the wire. */
  static final int MAX_LENGTH_BYTES = 5;

  /**
   * How often a caller in a crowd lets the others run before it parks. Its reply often comes
   * meanwhile, which saves a sleep and a wake-up. With 64 threads on two cores, 8 gave about a
   * third more commits than 0, and 16 no more than 8.
   */
  private static final int MAX_YIELDS = 8;

  final Line line;
  final Inbox inbox;
  final Outbox outbox = new Outbox();
  final Handles handles = new Handles(outbox);

  private final FrameReader frames = new FrameReader();
  private final Linger linger = new Linger();
  private volatile Reply.Welcome limits;
  private volatile @Nullable Transport transport;
  private volatile @Nullable Failure failure;
  private volatile String peer = "the server";
  private int ticksSincePing;
  private int silentTicks;

  /** Until the handshake is over, requests are held to the limits of the previous socket. */
  Link(Line line, Reply.Welcome assumedLimits) {
    this.line = line;
    this.limits = assumedLimits;
    this.inbox = new Inbox(line.io);
  }

  Timing timing() {
    return line.timing;
  }

  Reply.Welcome limits() {
    return limits;
  }

  /** Returns why the socket died, or null if it has not. */
  @Nullable Failure failure() {
    return failure;
  }

  boolean isOpen() {
    return transport != null && failure == null;
  }

  /** Takes over a socket that has just been dialed. */
  void open(Attempt dialed) {
    Reply.Welcome assumed = limits;
    Reply.Welcome welcome = (Reply.Welcome) dialed.answer;
    limits = welcome;
    peer = dialed.host.toString();
    frames.limit(Protocol.MAX_REPLY_FRAME_BYTES);
    if (welcome.maxFrameBytes() < Math.min(assumed.maxFrameBytes(), outbox.backlog())
        || welcome.maxStreams() < inbox.highestStream()
        || welcome.maxTables() < handles.size()) {
      close(Failures.lost(peer + " came back with lower limits"));
    }
    SocketChannel channel = requireNonNull(dialed.channel);
    try {
      Transport opened = new Transport(channel, dialed.tls, outbox);
      transport = opened;
      if (failure != null) {
        opened.close();
      }
    } catch (IOException e) {
      Transport.closeQuietly(channel);
      broke(e);
    }
    line.io.wake();
  }

  /** Queues requests, to be {@link #push}ed. Returns false if {@code call} will get no answer. */
  boolean send(Stream stream, List<? extends Request> requests, @Nullable Call<?> call) {
    if (call != null && !inbox.expect(stream, call)) {
      return false;
    }
    try {
      outbox.append(stream.id, requests, call);
    } catch (OutOfMemoryError e) {
      outbox.close(); // It may hold half a frame.
      line.io.execute(() -> broke(e));
    }
    return true;
  }

  /** Sees to it that what has been queued goes out soon, in as few writes as possible. */
  void push(boolean blocking) {
    boolean summoned = !blocking && inbox.claimReading(line.io);
    if (line.io.equals(Thread.currentThread())) {
      return; // It writes before it next sleeps.
    }
    boolean batched = !blocking && inbox.pending() > 1;
    if (!batched && !inbox.anyWaking()) {
      flush();
    }
    if (summoned || batched) {
      line.io.wake();
    }
  }

  void flush() {
    Transport open = transport;
    try {
      if (open != null && !open.flush() && inbox.claimReading(line.io)) {
        line.io.wake();
      }
    } catch (IOException | CancelledKeyException e) {
      broke(e);
    }
  }

  /** Blocks until {@code call} has its answer, and reads that itself if nobody else is reading. */
  @SuppressWarnings("ThreadPriorityCheck") // Yielding is for speed: nothing relies on its effect.
  Reply await(Call<?> call) {
    Thread thread = Thread.currentThread();
    boolean reading = inbox.claimReading(thread);
    boolean interrupted = false;
    int yields = inbox.pending() > 1 ? MAX_YIELDS : 0;
    Reply answer;
    while ((answer = call.answer) == null) {
      long left = call.deadline - System.nanoTime();
      if (left <= 0) {
        expire(call);
      } else if (Thread.interrupted()) {
        interrupted = true;
        if (call instanceof CommitCall commit) {
          cancel(commit, Failures.INTERRUPTED);
        } else {
          inbox.answer(call, Failures.INTERRUPTED);
        }
      } else if (reading && failure == null) {
        if (inbox.pending() > 1 || !linger.until(() -> pollIfReady() || call.answer != null)) {
          poll(left);
        }
      } else if (yields > 0) {
        yields--;
        Thread.yield();
      } else {
        LockSupport.parkNanos(this, left);
      }
    }
    if (reading && inbox.yieldReading()) {
      line.io.wake();
    }
    if (inbox.resumed()) {
      flush();
    }
    if (interrupted) {
      thread.interrupt();
    }
    return answer;
  }

  /** Waits up to {@code nanos} for replies, and delivers them. Only the reader may. */
  void poll(long nanos) {
    poll(nanos, true);
  }

  /** Delivers the replies that have come, and returns whether any had. */
  boolean pollIfReady() {
    return poll(0, false);
  }

  @CanIgnoreReturnValue
  private boolean poll(long nanos, boolean endsSleep) {
    List<Call<?>> answered = new ArrayList<>();
    boolean onIoThread = line.io.equals(Thread.currentThread());
    try {
      Transport open = requireNonNull(transport);
      boolean readable = open.poll(nanos);
      if (!readable && !endsSleep) {
        return false;
      }
      if (onIoThread) {
        line.io.awake();
      }
      if (readable) {
        open.read(frames);
        matchFrames(answered);
      }
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      broke(e);
    }
    if (onIoThread && answered.size() == 1 && answered.get(0).waiter != null) {
      inbox.yieldReading(); // This caller may be alone, and can then do without the hand-off.
    }
    for (Call<?> call : answered) {
      if (onIoThread && call.waiter == null) {
        line.io.finish(call);
      } else {
        wake(call);
      }
    }
    return true;
  }

  private void matchFrames(List<Call<?>> answered) {
    while (frames.next()) {
      Reply reply = frames.reply();
      if (frames.stream() != Protocol.CONTROL_STREAM) {
        Call<?> call = inbox.match(frames.stream(), reply);
        if (call != null) {
          answered.add(call);
        }
      } else if (reply instanceof Failure fatal) {
        throw new WireException(fatal.code(), fatal.message());
      }
    }
  }

  /** Ends the reader's wait in {@link #poll}. */
  void wakeReader() {
    Transport open = transport;
    if (open != null) {
      open.wake();
    }
  }

  /** Answers a call in the server's place, unless it has an answer. */
  void answer(Call<?> call, Reply answer) {
    if (inbox.answer(call, answer)) {
      wake(call);
    }
  }

  /** Ends a call whose deadline has passed. If it was waiting for a leader, it says so. */
  private void expire(Call<?> call) {
    Failure noLeader = line.dialer.noLeader;
    if (transport == null && noLeader != null) {
      close(noLeader); // Unlike a timeout, this promises that the request will never be sent.
    }
    answer(call, call.expired());
  }

  private void wake(Call<?> call) {
    if (call.waiter == null) {
      line.io.execute(call);
    } else if (!call.waiter.equals(Thread.currentThread())) {
      LockSupport.unpark(call.waiter);
    }
  }

  void cancel(CommitCall commit, Failure reason) {
    inbox.cancel(commit, reason, outbox);
    flush();
  }

  /** Sweeps the deadlines and keeps the heartbeat. Runs on the I/O thread. */
  void tick(long now) {
    boolean impatient = line.isImpatient();
    long horizon = impatient ? timing().timeoutNanos() : timing().cancelNanos();
    for (Call<?> call : inbox.dueBy(now + horizon)) {
      if (call.deadline - now <= 0) {
        if (call.waiter == null) { // A blocking caller watches its own deadline.
          expire(call);
        }
      } else if (call instanceof CommitCall commit) {
        if (outbox.hasSent(commit)) {
          cancel(commit, impatient ? Failures.CLIENT_CLOSED : Failures.timeout(timing()));
        } else { // Nothing else can take the commit back.
          Failure noLeader = transport == null ? line.dialer.noLeader : null;
          close(
              noLeader != null
                  ? noLeader
                  : Failures.lost(peer + " has not taken a commit in time"));
        }
      }
    }
    Transport open = transport;
    if (open == null) {
      return;
    }
    inbox.claimReading(line.io); // An idle socket needs a reader too, to notice that it closes.
    silentTicks = open.takeHeard() ? 0 : silentTicks + 1;
    if (silentTicks > timing().silentTicks(inbox.pending() > 0)) {
      close(Failures.lost(peer + " has stopped answering"));
    } else if (++ticksSincePing >= timing().pingTicks()) {
      ticksSincePing = 0;
      outbox.append(Protocol.CONTROL_STREAM, List.of(new Request.Ping()), null);
    }
  }

  /** Closes the socket because of {@code cause}. */
  void broke(Throwable cause) {
    ErrorCode code =
        cause instanceof WireException wire
            ? wire.code()
            : cause instanceof IOException ? ErrorCode.CONNECTION_LOST : ErrorCode.INTERNAL;
    close(new Failure(code, "lost the connection to " + peer + ": " + Failures.describe(cause)));
  }

  /** Fails every call, except the commits that the server may have: those ask for their outcome. */
  void close(Failure reason) {
    synchronized (this) {
      if (failure != null) {
        return;
      }
      failure = reason;
    }
    outbox.close();
    for (Call<?> call : inbox.close()) {
      if (call instanceof CommitCall commit && outbox.hasSent(commit)) {
        line.io.execute(() -> commit.resolve(reason));
      } else {
        answer(call, reason);
      }
    }
    Transport open = transport;
    if (open != null) {
      open.close();
    }
  }
}
