package dev.optime.engine.entry;

import static java.util.Objects.requireNonNull;

import dev.optime.wire.Reply.Failure;
import org.jspecify.annotations.Nullable;

/**
 * A handler's request to an entry, and then the entry's answer. It belongs to the mailbox from
 * {@link #send} until it runs on the handler's lane; deadlock detection reads its volatile fields.
 */
public final class Access implements Message, Runnable {
  /** The {@link #unchangedSince} of an access to a key that the transaction has not read. */
  public static final long UNREAD = Long.MAX_VALUE;

  /** The rank of a wait that has no place in the queue, and goes on as soon as it can. */
  public static final long UNQUEUED = Long.MIN_VALUE;

  private final Transaction transaction;
  private final Rule rule;
  private final Intent intent;
  private final long unchangedSince;
  private Entry entry;

  private @Nullable Version version;
  private @Nullable Failure refusal;
  @Nullable Claim claim;

  private boolean impatient;
  private @Nullable Mode wanted;
  long rank = UNQUEUED;
  volatile @Nullable Transaction awaited;
  volatile @Nullable Access ahead;
  @Nullable Access behind;
  boolean suspended;

  /** Whether two or more were still waiting when its own wait ended. */
  boolean leftQueue;

  long suspendedMillis;

  /** Makes a request, which {@code rule} decides on. */
  public Access(
      Transaction transaction, Rule rule, Entry entry, Intent intent, long unchangedSince) {
    this.rule = rule;
    this.transaction = transaction;
    this.entry = entry;
    this.intent = intent;
    this.unchangedSince = unchangedSince;
  }

  /** Sends it to its entry. The answer comes to the transaction's owner. */
  public void send() {
    entry.post(this);
  }

  /** Sends it, to be answered as {@link #busy} rather than wait for a claim. */
  public void sendImpatient() {
    impatient = true;
    send();
  }

  /** Returns whether it was turned away with nothing, because it would not wait. */
  public boolean busy() {
    return impatient && wanted != null;
  }

  /** Returns who asks. */
  public Transaction transaction() {
    return transaction;
  }

  /** Returns the entry, which is a new one if the first had been evicted. */
  public Entry entry() {
    return entry;
  }

  /** Returns why it asks. */
  public Intent intent() {
    return intent;
  }

  /** Returns the stamp at which the transaction has read this key, or {@link #UNREAD}. */
  public long unchangedSince() {
    return unchangedSince;
  }

  /** Answers with {@code seen}. */
  public Verdict proceed(Version seen) {
    version = seen;
    return Verdict.PROCEED;
  }

  /** Answers with an error. */
  public Verdict refuse(Failure reason) {
    refusal = reason;
    return Verdict.ABORT;
  }

  /** Waits, outside the queue, until {@code other} gives up its claim. */
  public Verdict waitFor(Transaction other) {
    awaited = other;
    return Verdict.WAIT;
  }

  /** Waits for a claim, behind the requests of lower or equal rank that are waiting already. */
  public Verdict waitFor(Mode mode, long rank) {
    if (!suspended) {
      this.wanted = mode;
      this.rank = rank;
    }
    return Verdict.WAIT;
  }

  /** Returns the claim that it waits for, if that is how it waits. */
  public @Nullable Mode wanted() {
    return wanted;
  }

  /** Returns the transaction that it waits for, if that is how it waits. */
  public @Nullable Transaction awaited() {
    return awaited;
  }

  /** Returns whether it has been told to wait before. */
  public boolean suspended() {
    return suspended;
  }

  /** Returns when it was first told to wait. */
  public long suspendedMillis() {
    return suspendedMillis;
  }

  /** Returns whether it waits for the requests ahead of it, as well as for the holders. */
  public boolean queued() {
    return rank != UNQUEUED;
  }

  /** Returns the access suspended just ahead of it. */
  public @Nullable Access ahead() {
    return ahead;
  }

  /** Returns why it was refused, if it was. */
  public @Nullable Failure refusal() {
    return refusal;
  }

  /** Returns the version that it was answered with. */
  public Version version() {
    return requireNonNull(version);
  }

  /** Returns what the transaction held on the entry when it was answered. */
  public @Nullable Claim claim() {
    return claim;
  }

  @Override
  public void deliver(Entry target) {
    if (target.evicted()) {
      entry = target.table().entry(target.key());
      send();
    } else {
      target.admit(this);
    }
  }

  Verdict schedule() {
    return rule.schedule(entry, this);
  }

  void answer() {
    transaction.lane.post(this);
  }

  @Override
  public void run() {
    if (leftQueue && wanted != null && !intent.writes()) {
      transaction.lane.lockPassed();
    }
    transaction.owner.answered(this);
  }
}
