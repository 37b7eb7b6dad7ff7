package dev.optime.engine.entry;

import org.jspecify.annotations.Nullable;

/**
 * What one transaction holds on one entry. It is also the message that gives it up again. The
 * entry's mailbox changes the list of claims, and any thread may walk it.
 */
public final class Claim implements Message {
  private final Transaction owner;
  private final Mode firstMode;
  private final long grantedMillis;
  final Entry entry;
  volatile Mode mode;
  volatile @Nullable Claim next;

  /** Unlike {@link #next}, only for the entry's mailbox. */
  @Nullable Claim previous;

  /** Links the claims of one owner. */
  @Nullable Claim earlier;

  @Nullable Version written;
  boolean givenBack;

  Claim(Transaction owner, Entry entry, Mode mode, long grantedMillis) {
    this.firstMode = mode;
    this.grantedMillis = grantedMillis;
    this.owner = owner;
    this.entry = entry;
    this.mode = mode;
  }

  /** Returns who holds it. */
  public Transaction owner() {
    return owner;
  }

  /** Returns what it is held on. */
  public Entry entry() {
    return entry;
  }

  /** Returns how it is held. */
  public Mode mode() {
    return mode;
  }

  /** Returns how it was held before any promotion. */
  public Mode firstMode() {
    return firstMode;
  }

  /** Returns when it was first granted. */
  public long grantedMillis() {
    return grantedMillis;
  }

  /** Returns the entry's next claim. */
  public @Nullable Claim next() {
    return next;
  }

  /** Makes the release of this claim install {@code version}. */
  public void commit(Version version) {
    if (!mode.writes()) {
      throw new IllegalStateException("a write under a claim that is only " + mode);
    }
    written = version;
  }

  /**
   * Gives it up before the end, because the client was shown nothing under it. On the owner's lane.
   */
  public void giveBack() {
    givenBack = true;
    entry.post(this);
  }

  /** Returns whether the owner's commit changed the entry. Known once it is being released. */
  public boolean wrote() {
    return written != null;
  }

  @Override
  public void deliver(Entry entry) {
    entry.release(this);
  }
}
