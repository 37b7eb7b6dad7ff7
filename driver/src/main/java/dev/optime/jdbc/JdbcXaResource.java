package dev.optime.jdbc;

import static javax.transaction.xa.XAException.XAER_DUPID;
import static javax.transaction.xa.XAException.XAER_INVAL;
import static javax.transaction.xa.XAException.XAER_NOTA;
import static javax.transaction.xa.XAException.XAER_OUTSIDE;
import static javax.transaction.xa.XAException.XAER_PROTO;
import static javax.transaction.xa.XAException.XAER_RMFAIL;
import static javax.transaction.xa.XAException.XA_RBDEADLOCK;
import static javax.transaction.xa.XAException.XA_RBROLLBACK;
import static javax.transaction.xa.XAException.XA_RBTRANSIENT;

import dev.optime.Admin;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.jspecify.annotations.Nullable;

/**
 * Maps XA onto prepared transactions. Until it is prepared a branch lives in the {@link Endpoint},
 * and afterwards only on the server. The transaction manager orders the calls for one branch, but
 * may make them from any thread.
 *
 * <p>It never reports {@code XAER_RMERR}, which managers take for a heuristic rollback: a prepared
 * transaction can always commit, so trying again is always right.
 */
final class JdbcXaResource implements XAResource {
  private record Prepared(String id, Transaction transaction) {}

  private final Endpoint endpoint;
  private final BooleanSupplier hasLocalTransaction;
  private volatile @Nullable Branch active;
  private volatile @Nullable Thread worker;

  /**
   * The branch that a manager's timeout ended behind the application's back. The application's next
   * statements must fail with it, not commit alone.
   */
  private volatile @Nullable Branch abandoned;

  private volatile @Nullable Prepared lastPrepared;
  private volatile boolean closed;

  JdbcXaResource(Endpoint endpoint, BooleanSupplier hasLocalTransaction) {
    this.endpoint = endpoint;
    this.hasLocalTransaction = hasLocalTransaction;
  }

  /** Returns the transaction that the connection is working for, if any. */
  @Nullable Transaction transaction() {
    Branch current = active;
    Branch branch = current != null ? current : abandoned;
    return branch == null ? null : branch.transaction;
  }

  /** Notes that the connection has a new user, who never worked for an earlier branch. */
  void handedOut() {
    abandoned = null;
  }

  @Override
  public void start(Xid xid, int flags) throws XAException {
    String id = id(xid);
    if (flags != TMNOFLAGS && flags != TMJOIN && flags != TMRESUME) {
      throw error(XAER_INVAL, "start takes TMNOFLAGS, TMJOIN or TMRESUME");
    }
    if (active != null) {
      throw error(XAER_PROTO, "the connection is already working for a branch");
    }
    if (hasLocalTransaction.getAsBoolean()) {
      throw error(XAER_OUTSIDE, "the connection has a local transaction open");
    }
    Branch branch = flags == TMNOFLAGS ? begin(id) : find(id);
    if (flags == TMRESUME && !branch.workers.contains(this)) {
      throw error(XAER_PROTO, "this connection did not suspend the branch");
    }
    branch.workers.add(this);
    active = branch;
    worker = Thread.currentThread();
    abandoned = null;
  }

  private Branch begin(String id) throws XAException {
    Branch branch =
        new Branch(id, new Transaction(endpoint, dev.optime.Connection::beginTwoPhase), this);
    if (endpoint.branches.putIfAbsent(id, branch) != null) {
      branch.transaction.rollback();
      throw error(XAER_DUPID, "the branch " + id + " has been started already");
    }
    return branch;
  }

  @Override
  public void end(Xid xid, int flags) throws XAException {
    String id = id(xid);
    if (flags != TMSUCCESS && flags != TMFAIL && flags != TMSUSPEND) {
      throw error(XAER_INVAL, "end takes TMSUCCESS, TMFAIL or TMSUSPEND");
    }
    Branch current = active;
    boolean isActive = current != null && current.id.equals(id);
    if (isActive) {
      if (flags == TMFAIL && !Thread.currentThread().equals(worker)) {
        abandoned = current;
      }
      active = null; // Even if the branch has gone, so that the connection can be used again.
    }
    Branch branch = find(id);
    if (flags == TMSUSPEND ? !isActive : !branch.workers.remove(this)) {
      throw error(XAER_PROTO, "the connection is not working for the branch " + id);
    }
    if (flags == TMFAIL) {
      branch.transaction.fail(new OptimeException(ErrorCode.CANCELLED, "it ended with TMFAIL"));
    }
  }

  @Override
  public int prepare(Xid xid) throws XAException {
    String id = id(xid);
    CompletableFuture<Boolean> over = new CompletableFuture<>();
    if (endpoint.preparing.putIfAbsent(id, over) != null) {
      throw error(XAER_PROTO, "the branch " + id + " is being prepared already");
    }
    try {
      Branch branch = take(id);
      if (!branch.transaction.prepare(branch.id)) {
        return XA_RDONLY;
      }
      lastPrepared = new Prepared(branch.id, branch.transaction);
      return XA_OK;
    } catch (OptimeException e) {
      throw refused(e);
    } finally {
      endpoint.preparing.remove(id);
      over.complete(true);
    }
  }

  @Override
  public void commit(Xid xid, boolean onePhase) throws XAException {
    String id = id(xid);
    if (onePhase) {
      try {
        take(id).transaction.commit(Watch.start(0));
        return;
      } catch (OptimeException e) {
        throw refused(e);
      }
    }
    if (endpoint.branches.containsKey(id)) {
      throw error(XAER_PROTO, "the branch " + id + " has not been prepared");
    }
    resolve(admin -> admin.commitPrepared(id));
    Prepared last = lastPrepared;
    if (last != null && last.id().equals(id)) {
      lastPrepared = null;
      last.transaction().committed();
    }
  }

  @Override
  public void rollback(Xid xid) throws XAException {
    String id = id(xid);
    Branch branch = endpoint.branches.get(id);
    if (branch == null) {
      // Saying that it is unknown just before it is prepared would leave its keys locked.
      CompletableFuture<Boolean> preparing = endpoint.preparing.get(id);
      if (preparing != null) {
        preparing.join();
      }
      resolve(admin -> admin.rollbackPrepared(id));
    } else {
      discard(branch);
    }
  }

  @Override
  public Xid[] recover(int flags) throws XAException {
    checkOpen();
    if ((flags & ~(TMSTARTRSCAN | TMENDRSCAN)) != 0) {
      throw error(XAER_INVAL, "recover takes only TMSTARTRSCAN and TMENDRSCAN");
    }
    if ((flags & TMSTARTRSCAN) == 0) {
      return new Xid[0]; // The start of the scan returned them all.
    }
    return preparedIds().stream().map(Xids::parse).filter(Objects::nonNull).toArray(Xid[]::new);
  }

  @Override
  public void forget(Xid xid) throws XAException {
    throw error(XAER_NOTA, "no branch is ever completed heuristically, so not " + id(xid));
  }

  @Override
  public boolean isSameRM(@Nullable XAResource other) {
    return other instanceof JdbcXaResource resource && resource.endpoint.equals(endpoint);
  }

  @Override
  public int getTransactionTimeout() {
    return 0;
  }

  /** Declines, which leaves timing out to the manager. */
  @Override
  public boolean setTransactionTimeout(int seconds) {
    return false;
  }

  /** Rolls back the unprepared branches that this resource started or is working for. */
  void close() {
    closed = true;
    for (Branch branch : endpoint.branches.values()) {
      if (branch.starter.equals(this) || branch.workers.contains(this)) {
        discard(branch);
      }
    }
  }

  /**
   * A connection that still works for the branch fails until it ends, and commits nothing alone.
   */
  private void discard(Branch branch) {
    endpoint.branches.remove(branch.id, branch);
    branch.transaction.fail(
        new OptimeException(ErrorCode.INVALID_STATE, "its XA branch was rolled back"));
    branch.transaction.rollback();
  }

  private Branch find(String id) throws XAException {
    Branch branch = endpoint.branches.get(id);
    if (branch != null) {
      return branch;
    }
    throw preparedIds().contains(id)
        ? error(XAER_PROTO, "the branch " + id + " has been prepared already")
        : error(XAER_NOTA, "there is no branch " + id);
  }

  /** Removes a branch whose work is over, for the caller to complete. */
  private Branch take(String id) throws XAException {
    Branch branch = find(id);
    if (!branch.workers.isEmpty()) {
      throw error(XAER_PROTO, "a connection has not ended its work for the branch " + id);
    }
    if (!endpoint.branches.remove(id, branch)) {
      throw error(XAER_NOTA, "the branch " + id + " has just been completed");
    }
    return branch;
  }

  private List<String> preparedIds() throws XAException {
    try {
      return endpoint.client().admin().prepared().stream().map(Admin.PreparedInfo::id).toList();
    } catch (OptimeException e) {
      throw error(XAER_RMFAIL, e);
    }
  }

  private void resolve(Consumer<Admin> decision) throws XAException {
    try {
      decision.accept(endpoint.client().admin());
    } catch (OptimeException e) {
      throw error(e.code() == ErrorCode.NOT_PREPARED ? XAER_NOTA : XAER_RMFAIL, e);
    }
  }

  private String id(Xid xid) throws XAException {
    checkOpen();
    return Xids.id(xid);
  }

  private void checkOpen() throws XAException {
    if (closed) {
      throw error(XAER_RMFAIL, "the connection is closed");
    }
  }

  /** Reports a prepare or a one-phase commit that failed. */
  private static XAException refused(OptimeException cause) {
    int code =
        switch (cause.code()) {
          case CONNECTION_LOST, NO_LEADER, TIMEOUT, OUTCOME_UNKNOWN -> XAER_RMFAIL;
          case DEADLOCK -> XA_RBDEADLOCK;
          case CONFLICT, LOCK_TIMEOUT -> XA_RBTRANSIENT;
          default -> XA_RBROLLBACK;
        };
    return error(code, cause);
  }

  private static XAException error(int code, OptimeException cause) {
    XAException error = error(code, cause.getMessage());
    error.initCause(Errors.translate(cause));
    return error;
  }

  static XAException error(int code, @Nullable String message) {
    XAException error = new XAException(message);
    error.errorCode = code;
    return error;
  }
}
