package dev.optime.client;

import static java.util.Objects.requireNonNull;

import dev.optime.ErrorCode;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import dev.optime.wire.ScopeRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The state of one transaction, for both APIs. It is open, then committing and committed, unless it
 * fails; an abort is a failure too. It takes a link when it first needs one, and a stream when it
 * first has something to send. Its monitor guards it.
 *
 * <p>It sends the requests of its descendants too, each after a {@code SELECT} if that is needed.
 */
final class Transaction extends Member {
  /** Writes wait for the next round trip until there are this many bytes of them. */
  private static final int MAX_UNSENT_BYTES = 64 << 10;

  /** The most replies that asynchronous calls may be owed on one socket. */
  private static final int MAX_PENDING_CALLS = 1 << 18;

  static final Request.Begin READ_WRITE = new Request.Begin(false, false, 0);
  static final Request.Begin DECLARED = new Request.Begin(false, true, 0);
  static final Request.Begin READ_ONLY = new Request.Begin(true, false, 0);

  static final Failure ABORTED = new Failure(ErrorCode.CANCELLED, "the transaction was aborted");
  private static final List<Request> ABORT = List.of(new Request.Abort());
  private static final List<Request> CANCEL = List.of(new Request.Cancel());
  private static final List<Request> CANCEL_ABORT_FLUSH =
      List.of(new Request.Cancel(), new Request.Abort(), new Request.Flush());

  /** The latest failure that the server has reported of a descendant alone. */
  volatile @Nullable Failure childFailure;

  private final Line line;
  private final List<Request> unsent = new ArrayList<>(4);
  private int unsentBytes;
  private boolean wrote;
  private int outstanding;
  private @Nullable String preparedId;

  /** The latest call that was sent, for {@link #cancel} to end. */
  private @Nullable Call<?> lastCall;

  private Member selected = this;
  private long lastNumber;
  private @Nullable Stream stream;
  private @Nullable CompletableFuture<?> lettingGo;
  private volatile @Nullable Link link;

  Transaction(Line line, boolean blocking, Request.Begin begin) {
    super(blocking, begin.readOnly(), ScopeRequest.TOP);
    this.line = line;
    unsent.add(begin);
  }

  @Override
  Transaction top() {
    return this;
  }

  @Override
  void check() {
    checkState();
    Link current = link;
    Failure reason =
        line.isClosing() ? Failures.CLIENT_CLOSED : current == null ? null : current.failure();
    if (reason != null) {
      throw fail(reason);
    }
    if (blocking && IoThread.isCurrent()) {
      throw fail(Failures.ON_IO_THREAD);
    }
  }

  @Override
  Link link() {
    check();
    Link current = link;
    if (current != null) {
      return current;
    }
    Link fresh = line.link();
    synchronized (this) {
      if (link == null) {
        link = fresh;
      }
      return link;
    }
  }

  /** Returns a number for a savepoint or a child. Call it under the monitor. */
  long nextNumber() {
    return ++lastNumber;
  }

  /** Keeps a request that has no reply. Returns whether it is time to {@link #spill}. */
  synchronized boolean keep(Member from, Request request, int bytes) {
    from.checkState();
    select(from);
    wrote |= request instanceof Request.OnKey;
    unsent.add(request);
    unsentBytes += bytes;
    return unsentBytes >= MAX_UNSENT_BYTES;
  }

  /** Keeps a child's abort for the next round trip. Call it under the monitor. */
  void keepAbortOf(Child child) {
    if (state == State.OPEN) {
      select(child);
      unsent.add(new ScopeRequest.AbortChild());
      selected = child.parent;
    }
  }

  private void select(Member member) {
    if (selected != member) {
      selected = member;
      unsent.add(new ScopeRequest.Select(member.number));
    }
  }

  /** Sends what has been kept, without waiting for the next round trip. */
  void spill() {
    Link on = link();
    prepare(on, line.timing.deadline());
    synchronized (this) {
      checkState();
      transmit(on, null);
    }
    on.push(blocking);
  }

  <T extends @Nullable Object> Call<T> ask(
      Member from, List<? extends Request> requests, Call<T> call) {
    prepare(call.link, call.deadline);
    boolean sent;
    synchronized (this) {
      from.checkState();
      select(from);
      if (from instanceof Child child) {
        call.inChild = true;
        if (requests.get(0) instanceof ScopeRequest.CommitChild) {
          child.committing();
          selected = child.parent;
        }
      }
      for (int i = 0; i < requests.size(); i++) {
        unsent.add(requests.get(i));
      }
      outstanding++;
      lastCall = call;
      sent = transmit(call.link, call);
    }
    return push(call, sent);
  }

  @Override
  void answered(Reply answer) {
    synchronized (this) {
      outstanding--;
    }
    if (failure != null) {
      checkState();
    }
    if (answer instanceof Failure reason) {
      throw reason.stillOpen() ? Failures.exception(reason) : fail(reason);
    }
  }

  @Override
  CompletableFuture<@Nullable Void> commit() {
    check();
    if (commitLocally()) {
      return CompletableFuture.completedFuture(null);
    }
    Link on = link();
    long deadline = line.timing.deadline();
    prepare(on, deadline);
    if (!line.commitStarting()) {
      throw fail(Failures.CLIENT_CLOSED);
    }
    Call<@Nullable Void> call;
    boolean sent;
    try {
      synchronized (this) {
        checkState();
        checkChildless();
        call =
            wrote
                ? new CommitCall(on, blocking, deadline, requireNonNull(stream), this::committed)
                : new Call<>(on, blocking, deadline, Reply.Ok.class, this::committed);
        long number = call instanceof CommitCall commit ? commit.number : 0;
        unsent.add(
            preparedId == null
                ? new Request.Commit(number)
                : new Request.Prepare(number, preparedId));
        lastCall = call;
        state = State.COMMITTING;
        lettingGo = blocking ? null : call;
        sent = transmit(on, call);
      }
    } catch (RuntimeException | Error e) {
      line.commitEnded();
      throw e;
    }
    return push(call, sent);
  }

  /** Makes {@link #commit} prepare it instead, unless it wrote nothing. Returns whether it will. */
  synchronized boolean prepareAs(String id) {
    checkState();
    checkChildless();
    preparedId = wrote ? id : null;
    return wrote;
  }

  /** Fails it from any thread. Only the server can stop a commit that is under way. */
  void cancel() {
    Failure reason = new Failure(ErrorCode.CANCELLED, "the transaction was cancelled");
    end(reason);
    Call<?> call;
    synchronized (this) {
      call = lastCall;
      lettingGo = null; // The server may be silent, and whoever cancels is done with waiting.
    }
    if (call instanceof CommitCall commit) {
      commit.link.cancel(commit, reason);
    } else if (call != null && call.answer == null) {
      call.link.answer(call, reason);
      call.link.wakeReader();
    }
  }

  /** Commits without a round trip, if the server has nothing to decide. */
  private synchronized boolean commitLocally() {
    checkState();
    checkChildless();
    if (stream == null ? wrote : !readOnly || outstanding > 0) {
      return false;
    }
    state = State.COMMITTED;
    leave(ABORT, null); // It rides on the next write, or goes at the next tick.
    return true;
  }

  private @Nullable Void committed(Reply answer) {
    line.commitEnded();
    synchronized (this) {
      lettingGo = null;
      if (answer instanceof Failure reason) {
        failure = reason;
        state = State.FAILED;
        leave(Failures.gaveUp(reason) ? CANCEL : List.of(), null);
      } else {
        state = State.COMMITTED;
        leave(List.of(), null);
      }
    }
    if (answer instanceof Failure reason) {
      throw Failures.exception(reason);
    }
    return null;
  }

  @Override
  @Nullable CompletableFuture<?> abort() {
    end(ABORTED);
    synchronized (this) {
      return lettingGo;
    }
  }

  @Override
  void end(Failure reason) {
    Link on;
    synchronized (this) {
      if (state != State.OPEN) {
        return;
      }
      failure = reason;
      state = State.FAILED;
      unsent.clear();
      on = link;
      if (on == null || stream == null) {
        return;
      }
      if (Failure.isConflict(reason.code())
          || (readOnly && outstanding == 0 && !Failures.gaveUp(reason))) {
        leave(ABORT, null); // It holds nothing that another transaction could be waiting for.
        return;
      }
      Call<Reply> flush =
          new Call<>(on, false, line.timing.deadline(), Reply.Ok.class, answer -> answer);
      lettingGo = leave(CANCEL_ABORT_FLUSH, flush) ? flush : null;
    }
    on.push(false);
  }

  /** Gives the stream back, after its last requests. Returns whether {@code call} was sent. */
  private boolean leave(List<Request> last, @Nullable Call<?> call) {
    Stream held = stream;
    if (held == null) {
      return false;
    }
    Link on = requireNonNull(link);
    stream = null;
    boolean sent = !last.isEmpty() && on.send(held, last, call);
    on.inbox.release(held);
    return sent;
  }

  /** Gets a stream and room in the outbox, or fails the transaction. */
  private void prepare(Link on, long deadline) {
    if (blocking) {
      boolean room = on.outbox.backlog() <= Outbox.WAIT_BYTES || on.outbox.awaitRoom(deadline);
      if (Thread.currentThread().isInterrupted()) {
        throw fail(Failures.INTERRUPTED);
      }
      if (!room) {
        throw fail(Failures.timeout(line.timing));
      }
    } else if (on.outbox.backlog() > Outbox.MAX_BYTES || on.inbox.pending() >= MAX_PENDING_CALLS) {
      throw fail(new Failure(ErrorCode.OVERLOADED, "too many requests are waiting for the server"));
    }
    int maxStreams = on.limits().maxStreams();
    synchronized (this) {
      checkState();
      if (stream != null || (stream = on.inbox.acquire(maxStreams)) != null) {
        return;
      }
    }
    throw fail(Failures.tooManyStreams(maxStreams));
  }

  private boolean transmit(Link on, @Nullable Call<?> call) {
    boolean sent = on.send(requireNonNull(stream), unsent, call);
    unsent.clear();
    unsentBytes = 0;
    return sent;
  }

  private <T extends @Nullable Object> Call<T> push(Call<T> call, boolean sent) {
    if (sent) {
      call.link.push(blocking);
    } else {
      call.link.answer(call, requireNonNull(call.link.failure()));
    }
    return call;
  }
}
