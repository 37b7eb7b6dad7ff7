package dev.optime.engine.entry;

import dev.optime.wire.Reply.Failure;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * A transaction as entries and other transactions see it. Its workspace is private to its handler.
 * Thread-safe.
 */
public final class Transaction {
  /** The stamp of a transaction that has none yet: later than every real one. */
  public static final long UNSTAMPED = Long.MAX_VALUE;

  private static final Object PREPARED = new Object();
  private static final Object ENDED = new Object();
  private static final AtomicReferenceFieldUpdater<Transaction, Object> FATE =
      AtomicReferenceFieldUpdater.newUpdater(Transaction.class, Object.class, "fate");
  private static final AtomicReferenceFieldUpdater<Transaction, Object> CLAIMS =
      AtomicReferenceFieldUpdater.newUpdater(Transaction.class, Object.class, "claims");

  /** The handler, which is called on its lane. */
  public interface Owner {
    /** An access has been answered. */
    void answered(Access access);

    /** The transaction must abort. */
    void doomed(Failure reason);
  }

  private final long serial;
  private final int losses;
  volatile Scheduler scheduler;
  final Lane lane;
  final Owner owner;

  volatile long stamp = UNSTAMPED;
  volatile @Nullable Access waiting;

  /** Null while either end is possible; then {@link #PREPARED}, or the reason to abort. */
  private volatile @Nullable Object fate;

  /** Set before it first goes to an entry, if it is a branch. */
  private @Nullable BranchId id;

  private volatile boolean inDoubt;

  /** The newest claim, or {@link #ENDED}. */
  private volatile @Nullable Object claims;

  /** Makes the {@code serial}th transaction, whose work has lost {@code losses} conflicts. */
  public Transaction(long serial, int losses, Scheduler scheduler, Lane lane, Owner owner) {
    this.serial = serial;
    this.losses = losses;
    this.scheduler = scheduler;
    this.lane = lane;
    this.owner = owner;
  }

  /** Returns a number that is higher for a younger transaction. */
  public long serial() {
    return serial;
  }

  /** Returns how many conflicts the same work has lost before. */
  public int losses() {
    return losses;
  }

  /** Returns the place in the serial order, or {@link #UNSTAMPED}. */
  public long stamp() {
    return stamp;
  }

  /** Returns the access that is suspended behind another transaction, if there is one. */
  public @Nullable Access waiting() {
    return waiting;
  }

  /** Returns whether it runs under {@code rules}, and so has no priority over those that do. */
  public boolean follows(Scheduler rules) {
    return scheduler == rules;
  }

  /** Puts it under other rules, between two requests. */
  public void follow(Scheduler rules) {
    scheduler = rules;
  }

  /** Returns its name across shards, if it has one. */
  public @Nullable BranchId id() {
    return id;
  }

  /** Gives it its name across shards. */
  public void name(BranchId name) {
    id = name;
  }

  /** Notes that from now on another shard may have committed it. */
  public void castDoubt() {
    inDoubt = true;
  }

  boolean inDoubt() {
    return inDoubt;
  }

  /** Returns whether it is neither prepared nor doomed. */
  public boolean undecided() {
    return fate == null;
  }

  /** Returns why it must abort, if it must. */
  public @Nullable Failure doom() {
    return fate instanceof Failure reason ? reason : null;
  }

  /**
   * Makes it abort, unless its fate is settled. Claims are never taken away: the handler is told,
   * and gives them up itself.
   */
  public void doom(Failure reason) {
    if (FATE.compareAndSet(this, null, reason)) {
      lane.post(() -> owner.doomed(reason));
    }
  }

  /** Makes it immune to {@link #doom(Failure)}. Returns false if that came first. */
  public boolean prepare() {
    return FATE.compareAndSet(this, null, PREPARED);
  }

  /** Dooms it when its handler knows already, or is about to be told. */
  public void abort(Failure reason) {
    FATE.compareAndSet(this, null, reason);
  }

  /** Gives up its claim on {@code entry} early, if it has one. */
  public void giveBack(Entry entry) {
    Claim claim = entry.claimOf(this);
    if (claim != null) {
      claim.giveBack();
    }
  }

  /** Withdraws its suspended access and gives up its claims, for good. */
  public void end() {
    Access access = waiting;
    if (access != null) {
      access.entry().post(entry -> entry.withdraw(access));
    }
    if (CLAIMS.getAndSet(this, ENDED) instanceof Claim newest) {
      for (Claim claim = newest; claim != null; claim = claim.earlier) {
        if (!claim.givenBack) {
          claim.entry.post(claim);
        }
      }
    }
  }

  /** Adds a claim to those that {@link #end} gives up. Returns false if it is too late. */
  boolean adopt(Claim claim) {
    for (Object newest = claims; newest != ENDED; newest = claims) {
      claim.earlier = (Claim) newest;
      if (CLAIMS.compareAndSet(this, newest, claim)) {
        return true;
      }
    }
    return false;
  }

  @Override
  public String toString() {
    return "transaction " + serial;
  }
}
