package dev.optime.client;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.Savepoint;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import dev.optime.wire.ScopeRequest;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What operations run in: a top-level {@link Transaction}, or a {@link Child} somewhere below it.
 * The top-level one's monitor guards the whole family.
 *
 * <p>Methods throw if they fail at once. Otherwise they return a future, which a blocking member's
 * caller must pass to {@link Call#await}.
 */
abstract sealed class Member permits Transaction, Child {
  enum State {
    OPEN,
    COMMITTING,
    COMMITTED,
    FAILED
  }

  final boolean blocking;
  final boolean readOnly;

  /** What the server calls it. */
  final long number;

  volatile State state = State.OPEN;
  volatile @Nullable Failure failure;

  /** Those that are open or committing. */
  @Nullable Set<Child> children;

  private @Nullable List<Mark> marks;

  /** A savepoint. It is valid while its member's list has it at {@code index}. */
  private static final class Mark implements Savepoint {
    final long number;
    final int index;

    Mark(long number, int index) {
      this.number = number;
      this.index = index;
    }

    @Override
    public String toString() {
      return "savepoint " + number;
    }
  }

  Member(boolean blocking, boolean readOnly, long number) {
    this.blocking = blocking;
    this.readOnly = readOnly;
    this.number = number;
  }

  abstract Transaction top();

  /** Throws unless it can go on. */
  abstract void check();

  /** Returns the link that it lives on, after a {@link #check}. */
  abstract Link link();

  /** Throws if a call has failed, or this member has while it was out. */
  abstract void answered(Reply answer);

  abstract CompletableFuture<@Nullable Void> commit();

  /** Returns a future, if any is needed, that ends when the server has let go of everything. */
  abstract @Nullable CompletableFuture<?> abort();

  /** Fails it if it is open. A commit that is under way is ended only by its own answer. */
  abstract void end(Failure reason);

  final boolean isCommitted() {
    return state == State.COMMITTED;
  }

  final boolean isUnderWay() {
    State now = state;
    return now == State.OPEN || now == State.COMMITTING;
  }

  /** Returns what it first failed of, if anything. */
  final @Nullable Failure failure() {
    return failure;
  }

  /** Fails it, and returns the exception to throw. */
  final OptimeException fail(Failure reason) {
    return fail(reason, null);
  }

  final OptimeException fail(Failure reason, @Nullable Throwable cause) {
    end(reason);
    return Failures.exception(reason, reason.message(), cause);
  }

  /** Keeps a request that has no reply for the next round trip. */
  final void write(Request request, int bytes) {
    Transaction top = top();
    if (top.keep(this, request, bytes)) {
      top.spill();
    }
  }

  /** Sends {@code requests}. The call's finisher must start with {@link #answered}. */
  final <T extends @Nullable Object> Call<T> ask(List<? extends Request> requests, Call<T> call) {
    return top().ask(this, requests, call);
  }

  final CompletableFuture<@Nullable Void> flush() {
    Link on = link();
    Function<Reply, @Nullable Void> finisher =
        answer -> {
          answered(answer);
          return null;
        };
    return ask(
        List.of(new Request.Flush()),
        new Call<>(on, blocking, on.timing().deadline(), Reply.Ok.class, finisher));
  }

  final Savepoint savepoint() {
    check();
    Transaction top = top();
    Mark mark;
    boolean full;
    synchronized (top) {
      marks = marks == null ? new ArrayList<>() : marks;
      mark = new Mark(top.nextNumber(), marks.size());
      full = top.keep(this, new ScopeRequest.Savepoint(mark.number), Operations.OVERHEAD_BYTES);
      marks.add(mark);
    }
    if (full) {
      top.spill();
    }
    return mark;
  }

  /** Rolls back to a savepoint, or else releases it. */
  final void unwind(Savepoint savepoint, boolean rollback) {
    check();
    Operations.given(this, savepoint, "savepoint");
    Transaction top = top();
    boolean valid = false;
    boolean full = false;
    synchronized (top) {
      if (savepoint instanceof Mark mark
          && marks != null
          && mark.index < marks.size()
          && marks.get(mark.index) == mark) {
        valid = true;
        Request request =
            rollback
                ? new ScopeRequest.Rollback(mark.number)
                : new ScopeRequest.Release(mark.number);
        full = top.keep(this, request, Operations.OVERHEAD_BYTES);
        marks.subList(mark.index + (rollback ? 1 : 0), marks.size()).clear();
      }
    }
    if (!valid) {
      throw fail(
          new Failure(
              ErrorCode.NO_SUCH_SAVEPOINT,
              savepoint
                  + " was released, was undone by a rollback to an earlier one, or belongs to"
                  + " another transaction"));
    }
    if (full) {
      top.spill();
    }
  }

  final Child nested() {
    int limit = link().limits().maxNesting();
    int depth = this instanceof Child outer ? outer.depth + 1 : 1;
    if (depth > limit) {
      throw new OptimeException(
          ErrorCode.NESTING_TOO_DEEP, "a child cannot be nested deeper than maxNesting, " + limit);
    }
    Transaction top = top();
    Child child;
    boolean full;
    synchronized (top) {
      child = new Child(this, top.nextNumber(), depth);
      full = top.keep(this, new ScopeRequest.Nest(child.number), Operations.OVERHEAD_BYTES);
      children = children == null ? new HashSet<>() : children;
      children.add(child);
    }
    if (full) {
      top.spill();
    }
    return child;
  }

  /** Throws, and leaves it open, if a child is. Call it under the monitor. */
  final void checkChildless() {
    if (children != null && !children.isEmpty()) {
      throw new OptimeException(
          ErrorCode.INVALID_STATE,
          "a transaction cannot commit while a child is open: commit or abort the child first");
    }
  }

  /** Throws unless it is open, and so are all its ancestors. */
  void checkState() {
    if (state == State.OPEN) {
      return;
    }
    Failure first = failure;
    if (first != null) {
      throw Failures.exception(
          first,
          "the transaction has failed, so every call throws until abort(): " + first.message(),
          null);
    }
    throw new OptimeException(
        ErrorCode.INVALID_STATE,
        isCommitted() ? "the transaction has ended" : "the transaction is being committed");
  }
}
