package dev.optime.client;

import static java.util.Objects.requireNonNull;

import dev.optime.OptimeException;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.ChildError;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.ScopeRequest;
import java.util.ArrayDeque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A nested transaction. Its requests go on its top-level transaction's stream, so whatever harms
 * that stream, such as a timeout, fails the whole family. The top-level one's monitor guards it.
 */
final class Child extends Member {
  final Member parent;
  final int depth;
  private final Transaction top;

  Child(Member parent, long number, int depth) {
    super(parent.blocking, parent.readOnly, number);
    this.parent = parent;
    this.depth = depth;
    this.top = parent.top();
  }

  @Override
  Transaction top() {
    return top;
  }

  @Override
  void check() {
    checkState();
    top.check();
  }

  /** A child that ends takes its descendants along, so the ancestors between need no look. */
  @Override
  void checkState() {
    if (top.failure != null) {
      top.checkState();
    }
    super.checkState();
  }

  @Override
  Link link() {
    checkState();
    return top.link();
  }

  @Override
  void answered(Reply answer) {
    top.answered(answer);
    conclude(answer);
  }

  private void conclude(Reply answer) {
    if (answer instanceof ChildError error) {
      throw failed(error);
    }
    if (failure != null) {
      checkState();
    }
  }

  /** Ends the child that the server names, which is this one or an ancestor. */
  private OptimeException failed(ChildError error) {
    Child culprit = this;
    while (culprit.number != error.child() && culprit.parent instanceof Child outer) {
      culprit = outer;
    }
    top.childFailure = error.reason();
    return culprit.fail(error.reason());
  }

  @Override
  CompletableFuture<@Nullable Void> commit() {
    Link on = link();
    return ask(
        List.of(new ScopeRequest.CommitChild()),
        new Call<>(on, blocking, on.timing().deadline(), Reply.Ok.class, this::committed));
  }

  /** Comes just before its commit is queued, under the monitor. */
  void committing() {
    checkChildless();
    state = State.COMMITTING;
  }

  private @Nullable Void committed(Reply answer) {
    top.answered(answer);
    synchronized (top) {
      if (state == State.COMMITTING) { // Unless an ancestor has ended meanwhile.
        if (answer instanceof ChildError error) {
          close(error.reason());
        } else {
          state = State.COMMITTED;
        }
        // Only now may the parent commit, so it never does so on an unknown outcome.
        requireNonNull(parent.children).remove(this);
      }
    }
    conclude(answer);
    return null;
  }

  @Override
  @Nullable CompletableFuture<?> abort() {
    end(Transaction.ABORTED);
    return null; // Its locks are the family's, so there is nothing to wait for.
  }

  @Override
  void end(Failure reason) {
    synchronized (top) {
      if (state == State.OPEN) {
        top.keepAbortOf(this);
        close(reason);
        requireNonNull(parent.children).remove(this);
      }
    }
  }

  /** Marks it and its descendants as failed. */
  private void close(Failure reason) {
    ArrayDeque<Child> rest = new ArrayDeque<>(List.of(this));
    while (!rest.isEmpty()) {
      Child member = rest.pop();
      member.failure = reason;
      member.state = State.FAILED;
      if (member.children != null) {
        rest.addAll(member.children);
        member.children = null;
      }
    }
  }
}
