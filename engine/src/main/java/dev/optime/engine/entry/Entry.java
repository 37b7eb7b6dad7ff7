package dev.optime.engine.entry;

import static java.util.Objects.requireNonNull;

import dev.optime.wire.Reply.Failure;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One key in use. Only its mailbox changes it. Methods say so where any thread may call them, which
 * is how a scan passes over quiet entries without a message each.
 */
public final class Entry extends Claimable {
  private static final long OVERHEAD_BYTES = 200;

  private final Table table;
  private final byte[] key;

  /** The head of the versions, which descend by stamp. Null until loaded from the store. */
  private volatile @Nullable Version newest;

  private volatile boolean contested;
  private volatile boolean evicted;
  private @Nullable Suspended suspended;
  private @Nullable List<Access> awaitingLoad;
  private boolean touched = true;
  private boolean untidy;
  private int memo;

  /** Belongs to whoever appends commits to the log. */
  private long loggedStamp;

  Entry(Table table, byte[] key) {
    this.table = table;
    this.key = key;
  }

  /** Makes an entry that is no key: it is only ever locked, and is in no index. */
  static Entry lockOnly(Table table) {
    Entry entry = new Entry(table, new byte[0]);
    entry.newest = new Version(null, 0, 0);
    return entry;
  }

  /** Names it in an error message. Any thread. */
  public String describe() {
    return this == table.root() ? "table " + table.name() : table.describe(key);
  }

  /** Returns the parent. Any thread. */
  public Table table() {
    return table;
  }

  /** Returns the key. Any thread. */
  public byte[] key() {
    return key;
  }

  /** Sends a message to the mailbox. Any thread. */
  public void post(Message message) {
    table.cache.courier.carry(this, message);
  }

  /** Returns the newest version, or null if the store has the only one. Any thread. */
  public @Nullable Version peek() {
    return newest;
  }

  /** Returns whether a writer holds or awaits a claim. Any thread, and before {@link #peek}. */
  public boolean contested() {
    return contested;
  }

  /** Returns whether a writer has come to it since {@code stamp}, or is there now. Any thread. */
  public boolean disturbedSince(long stamp) {
    boolean hasWriter = contested;
    Version version = newest;
    return hasWriter || (version != null && version.stamp() > stamp);
  }

  /** Returns whether a new entry has to be looked up for this key. Any thread. */
  public boolean evicted() {
    return evicted;
  }

  /**
   * Returns whether a commit up to {@code until} changes what was read at {@code since}. Any
   * thread.
   */
  public boolean changed(long since, long until) {
    // The claim goes after the version comes, so looking in this order misses neither.
    if (committerBetween(since, until + 1) != null) {
      return true;
    }
    Version version = newest;
    return version != null && version.stamp() > since;
  }

  /** Notes that a write is being logged. Returns false if a later one is in the log already. */
  public boolean advanceLoggedStamp(long stamp) {
    loggedStamp = Math.max(loggedStamp, stamp);
    return loggedStamp == stamp;
  }

  /** Returns the newest version. */
  public Version newest() {
    return requireNonNull(newest);
  }

  /** Returns the newest version at or below {@code stamp}, where a snapshot must be open. */
  public Version at(long stamp) {
    Version version = atOrOldest(stamp);
    if (version.stamp() > stamp) {
      throw new IllegalStateException("a version that a snapshot can see was pruned");
    }
    return version;
  }

  /** Returns the newest version at or below {@code stamp}, or else the oldest that is left. */
  public Version atOrOldest(long stamp) {
    return newest().atOrOldest(stamp);
  }

  /** Returns a number that the scheme may keep here. It is 0 at first, and lost on eviction. */
  public int memo() {
    return memo;
  }

  /** Sets {@link #memo()}. */
  public void memo(int value) {
    memo = value;
  }

  /** Returns whether any access is suspended here. */
  public boolean hasSuspended() {
    return suspended != null && suspended.first() != null;
  }

  /** Returns whether a request for a claim waits ahead of {@code access}, which has that rank. */
  public boolean hasRequestAhead(Access access, long rank) {
    Access other = suspended == null ? null : suspended.first();
    while (other != null && other.wanted() == null) {
      other = other.behind;
    }
    return other != null && other != access && other.rank <= rank;
  }

  @Override
  protected void receive(Message message) {
    message.deliver(this);
    if (suspended != null && suspended.first() == null) {
      suspended = null;
    }
    if (contested && !hasWriter()) {
      contested = false;
    }
  }

  @Override
  Claim newClaim(Transaction transaction, Mode mode) {
    return new Claim(transaction, this, mode, table.cache.nowMillis);
  }

  @Override
  protected void defer(Runnable rest) {
    table.cache.spare.execute(rest);
  }

  /** Loads fields from both its ends, for {@link Prefetch}. Any thread. */
  int touch() {
    return (claims() == null ? 0 : 1) + (awaitingLoad == null ? 0 : 1);
  }

  void admit(Access access) {
    touched = true;
    if (newest == null) {
      if (awaitingLoad == null) {
        awaitingLoad = new ArrayList<>();
      }
      awaitingLoad.add(access);
      return;
    }
    if (access.intent().writes() && !contested) {
      contested = true;
      table.bequeathGuards(this);
    }
    if (schedule(access) != Verdict.WAIT || access.busy()) {
      access.answer();
      return;
    }
    if (suspended == null) {
      suspended = new Suspended();
    }
    suspended.add(access);
    access.suspendedMillis = table.cache.nowMillis;
    Transaction transaction = access.transaction();
    transaction.waiting = access;
    // A handler dooms its transaction and then looks for a wait to withdraw. One sees the other.
    if (transaction.doom() != null) {
      withdraw(access);
    } else {
      transaction.scheduler.suspended(access);
    }
  }

  void restore(Transaction transaction, Mode mode) {
    contested = contested || mode.writes();
    claim(transaction, mode);
  }

  void withdraw(Access access) {
    if (access.suspended) {
      unsuspend(access);
      resume();
    }
  }

  void release(Claim claim) {
    if (claim.written != null) {
      newest = newest().with(claim.written);
      table.cache.charge(claim.written.weightBytes() - prune());
      reportIfUntidy();
    }
    removeClaim(claim);
    if (!claim.givenBack) {
      claim.owner().scheduler.released(this, claim);
    }
    resume();
  }

  void loaded(byte @Nullable [] value) {
    Version version = new Version(value, 0, 0);
    newest = version;
    table.cache.charge(OVERHEAD_BYTES + key.length + version.weightBytes());
    reportIfUntidy();
    List<Access> accesses = awaitingLoad;
    awaitingLoad = null;
    if (accesses != null) {
      accesses.forEach(this::admit);
    }
  }

  void loadFailed(Failure reason) {
    evicted = true;
    table.remove(this);
    if (awaitingLoad != null) {
      for (Access access : awaitingLoad) {
        access.refuse(reason);
        access.answer();
      }
    }
  }

  /** Drops versions that no snapshot can see, and the entry itself if its key is absent. */
  void tidy() {
    untidy = false;
    if (!evicted) {
      table.cache.charge(-prune());
      if (newest().value() != null || !evictIfIdle()) {
        reportIfUntidy();
      }
    }
  }

  /** Leaves memory if it has been unused since the last call and nobody could notice. */
  boolean evictIfIdle() {
    Version version = newest;
    boolean used = touched;
    touched = false;
    if (used
        || evicted
        || version == null
        || claims() != null
        || suspended != null
        || !(table.discarded || table.cache.mayForget(version))) {
      return false;
    }
    evicted = true;
    table.remove(this);
    table.cache.charge(-(OVERHEAD_BYTES + key.length + prune() + version.weightBytes()));
    return true;
  }

  private Verdict schedule(Access access) {
    Transaction transaction = access.transaction();
    Failure doom = transaction.doom();
    if (doom != null) {
      return access.refuse(doom);
    }
    Verdict verdict = access.schedule();
    Failure refusal = access.refusal();
    if (verdict == Verdict.PROCEED) {
      access.claim = claimOf(transaction);
    } else if (refusal != null && !refusal.stillOpen()) {
      transaction.abort(refusal); // At once, so that no rival aborts on its account.
    }
    return verdict;
  }

  /** Puts the suspended accesses to their schedulers again, as far as the queue moves. */
  private void resume() {
    Access access = suspended == null ? null : suspended.first();
    while (access != null) {
      Access next = access.behind;
      Transaction awaited = access.awaited;
      if (schedule(access) != Verdict.WAIT) {
        unsuspend(access);
        access.leftQueue = next != null && next.behind != null;
        access.answer();
      } else if (access.queued()) {
        return;
      } else if (access.awaited != awaited) {
        access.transaction().scheduler.suspended(access);
      }
      access = next;
    }
  }

  private void unsuspend(Access access) {
    requireNonNull(suspended).remove(access);
    access.transaction().waiting = null;
  }

  private boolean hasWriter() {
    return hasWriteClaim() || (suspended != null && suspended.hasWriter());
  }

  private long prune() {
    return newest().prune(table.cache.clock);
  }

  private void reportIfUntidy() {
    Version version = newest();
    if (!untidy && (version.hasOlder() || version.value() == null)) {
      untidy = true;
      table.cache.untidy.offer(this);
    }
  }
}
