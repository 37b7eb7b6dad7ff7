package dev.optime.engine.transaction;

import static java.util.Objects.requireNonNull;

import dev.optime.ErrorCode;
import dev.optime.wire.Reply.ChildError;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import dev.optime.wire.ScopeRequest;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Runs a transaction's requests about savepoints and children, and keeps siblings serializable. A
 * handler has one only from its first such request. The handler's lane owns it.
 */
final class Family {
  private final Handler handler;
  private final Map<Long, Child> descendants = new HashMap<>();
  private final Set<Child> topChildren = new LinkedHashSet<>();

  /** The request that is running. */
  private @Nullable Request current;

  Family(Handler handler) {
    this.handler = handler;
  }

  /** Sees each request first. Returns false for one that the handler is to run. */
  boolean takes(Request request) {
    current = request;
    if (request instanceof ScopeRequest own) {
      run(own);
    } else if (request instanceof Request.OnTable || request instanceof Request.Flush) {
      return answeredWithError();
    } else if (descendants.isEmpty() || request instanceof Request.Begin) {
      return false;
    } else {
      handler.fail(childIsOpen());
    }
    return true;
  }

  /**
   * Ends the request by failing {@code child}, which is the selected scope or an ancestor of it.
   */
  void refuse(Child child, Failure reason) {
    fail(child, reason);
    answer(requireNonNull(child.error));
  }

  /** Answers as a commit of the selected child would, but leaves the child open or failed. */
  void rehearseCommit() {
    current = new Request.Flush();
    finish(true, true);
  }

  /** Fails the children of the selected scope that have read a key which it has now changed. */
  void changed(Slot slot) {
    if (!childrenOf(handler.scope).isEmpty()) {
      failReaders(handler.scope, new TreeSet<>(List.of(slot)), "was changed by its parent");
    }
  }

  /** Ends the selected child, whose drafts of {@code keys} are now its parent's. */
  void committed(Child child, NavigableSet<Slot> keys) {
    end(child);
    failReaders(child.parent, keys, "was changed by a sibling");
    handler.flush();
  }

  private void run(ScopeRequest request) {
    if (request instanceof ScopeRequest.Select select) {
      select(select.scope());
    } else if (request instanceof ScopeRequest.Nest nest) {
      nest(nest.child());
    } else if (request instanceof ScopeRequest.CommitChild
        || request instanceof ScopeRequest.AbortChild) {
      finish(request instanceof ScopeRequest.CommitChild, false);
    } else if (!answeredWithError()) {
      if (request instanceof ScopeRequest.Savepoint savepoint) {
        mark(savepoint.savepoint());
      } else if (request instanceof ScopeRequest.Rollback rollback) {
        unwind(rollback.savepoint(), true);
      } else {
        unwind(((ScopeRequest.Release) request).savepoint(), false);
      }
    }
  }

  private void select(long number) {
    Scope scope = number == ScopeRequest.TOP ? handler.workspace : descendants.get(number);
    if (scope == null) {
      handler.fail(new Failure(ErrorCode.INVALID_STATE, "there is no child " + number));
    } else {
      handler.scope = scope;
      handler.complete(null);
    }
  }

  private void nest(long number) {
    Limits limits = handler.limits;
    if (number == ScopeRequest.TOP || descendants.containsKey(number)) {
      handler.fail(new Failure(ErrorCode.INVALID_STATE, "the number " + number + " is in use"));
    } else if (descendants.size() == limits.maxChildren()) {
      handler.fail(
          new Failure(
              ErrorCode.TOO_MANY_CHILDREN,
              "the transaction has more open descendants than maxChildren, "
                  + limits.maxChildren()));
    } else {
      Child child = new Child(number, handler.scope, handler.workspace);
      descendants.put(number, child);
      childrenOf(child.parent).add(child);
      if (child.error == null && child.depth > limits.maxNesting()) {
        fail(
            child,
            new Failure(
                ErrorCode.NESTING_TOO_DEEP,
                "the child is nested deeper than maxNesting, " + limits.maxNesting()));
      }
      completeWithinLimits();
    }
  }

  private void finish(boolean commit, boolean rehearsal) {
    if (!(handler.scope instanceof Child child)) {
      handler.fail(new Failure(ErrorCode.INVALID_STATE, "no child is selected"));
    } else if (!commit) {
      end(child);
      handler.complete(null);
    } else if (child.error != null) {
      answer(child.error);
    } else if (!child.children.isEmpty()) {
      refuse(child, childIsOpen());
    } else {
      new HandoverStep(handler, this, child, rehearsal).advance();
    }
  }

  private void mark(long number) {
    Scope scope = handler.scope;
    Trail trail = scope.trail == null ? new Trail(scope) : scope.trail;
    scope.trail = trail;
    int limit = handler.limits.maxSavepoints();
    if (trail.savepoints() == limit) {
      handler.refuse(
          new Failure(
              ErrorCode.TOO_MANY_SAVEPOINTS,
              "the transaction has more savepoints than maxSavepoints, " + limit));
    } else if (!trail.mark(number)) {
      handler.refuse(
          new Failure(
              ErrorCode.INVALID_ARGUMENT,
              "savepoint " + number + " does not have a higher number than the one before"));
    } else {
      completeWithinLimits();
    }
  }

  private void unwind(long number, boolean rollback) {
    Scope scope = handler.scope;
    Trail trail = scope.trail;
    int index = trail == null ? Trail.NOT_FOUND : trail.indexOf(number);
    if (trail == null || index == Trail.NOT_FOUND) {
      handler.refuse(new Failure(ErrorCode.NO_SUCH_SAVEPOINT, "there is no savepoint " + number));
      return;
    }
    if (!rollback) {
      trail.release(index);
    } else if (childrenOf(scope).isEmpty()) {
      trail.rollback(index, slot -> {});
    } else {
      NavigableSet<Slot> undone = new TreeSet<>();
      trail.rollback(index, undone::add);
      failReaders(scope, undone, "was rolled back by its parent");
    }
    handler.complete(null);
  }

  private void failReaders(Scope parent, NavigableSet<Slot> keys, String predicate) {
    for (Child child : childrenOf(parent)) {
      Slot read = child.readOneOf(keys);
      if (read != null) {
        String message =
            "this nested transaction read %s, which then %s"
                .formatted(read.table.describe(read.key), predicate);
        fail(
            child,
            new Failure(ErrorCode.CONFLICT, false, message, List.of(read.table.place(read.key))));
      }
    }
  }

  private static void fail(Child child, Failure reason) {
    ChildError error = new ChildError(child.number, reason);
    for (Child member : child.subtree()) {
      member.error = error;
      member.clear();
    }
  }

  private boolean answeredWithError() {
    if (handler.scope instanceof Child child && child.error != null) {
      answer(child.error);
      return true;
    }
    return false;
  }

  private void answer(ChildError error) {
    if (current instanceof ScopeRequest.CommitChild) {
      end((Child) handler.scope);
    }
    handler.complete(requireNonNull(current).hasReply() ? error : null);
  }

  private void end(Child child) {
    for (Child member : child.subtree()) {
      descendants.remove(member.number);
      member.end();
    }
    childrenOf(child.parent).remove(child);
    handler.scope = child.parent;
  }

  private void completeWithinLimits() {
    if (!handler.outgrewLimits()) {
      handler.complete(null);
    }
  }

  private Set<Child> childrenOf(Scope scope) {
    return scope instanceof Child child ? child.children : topChildren;
  }

  private static Failure childIsOpen() {
    return new Failure(
        ErrorCode.INVALID_STATE, "a transaction cannot commit while a child is open");
  }
}
