package dev.optime.engine.entry;

import org.jspecify.annotations.Nullable;

/**
 * The part of an {@link Entry} that keeps its claims. It is a superclass rather than a field, since
 * one more object for each key would be one more cache miss.
 */
public abstract sealed class Claimable extends Mailbox<Message> permits Entry {
  private volatile @Nullable Claim claims;
  private int claimCount;

  /** Exists from when the claims are many until there are none. */
  private volatile @Nullable Crowd crowd;

  Claimable() {}

  abstract Claim newClaim(Transaction transaction, Mode mode);

  /** Returns the first of the claims. Any thread. */
  public @Nullable Claim claims() {
    return claims;
  }

  /** Returns a transaction with a write claim and a stamp strictly between these. Any thread. */
  public @Nullable Transaction writerBetween(long after, long before) {
    return writer(after, before, false);
  }

  /**
   * Returns a transaction with a write claim that has committed with a stamp between these, or may
   * have committed on another shard. Any thread.
   */
  public @Nullable Transaction committerBetween(long after, long before) {
    return writer(after, before, true);
  }

  private @Nullable Transaction writer(long after, long before, boolean orInDoubt) {
    Crowd many = crowd;
    if (many != null && !many.hasWriter()) {
      return null;
    }
    for (Claim claim = claims; claim != null; claim = claim.next) {
      long stamp = claim.owner().stamp();
      if (claim.mode.writes()
          && ((after < stamp && stamp < before) || (orInDoubt && claim.owner().inDoubt()))) {
        return claim.owner();
      }
    }
    return null;
  }

  /** Returns what {@code transaction} holds here. */
  public @Nullable Claim claimOf(Transaction transaction) {
    Crowd many = crowd;
    if (many != null) {
      return many.claimOf(transaction);
    }
    Claim claim = claims;
    while (claim != null && claim.owner() != transaction) {
      claim = claim.next;
    }
    return claim;
  }

  /** Returns whether the claims of all others leave room for {@code mode}. */
  public boolean admits(Transaction transaction, Mode mode) {
    Crowd many = crowd;
    if (many != null) {
      return many.admits(transaction, mode);
    }
    for (Claim claim = claims; claim != null; claim = claim.next) {
      if (claim.owner() != transaction && !claim.mode.admits(mode)) {
        return false;
      }
    }
    return true;
  }

  /** Raises the claim of {@code transaction} to {@code mode}. Returns false if it has ended. */
  public boolean claim(Transaction transaction, Mode mode) {
    Claim claim = claimOf(transaction);
    if (claim == null) {
      return addClaim(transaction, mode);
    }
    if (!claim.mode.covers(mode)) {
      Crowd many = crowd;
      if (many != null) {
        many.promote(claim, mode);
      }
      claim.mode = mode;
    }
    return true;
  }

  /**
   * The same as {@link #claim}, for a transaction that holds nothing here. It spares the search,
   * which matters on a table's root: that has a claim for each prepared transaction.
   */
  public boolean addClaim(Transaction transaction, Mode mode) {
    Claim first = claims;
    Claim claim = newClaim(transaction, mode);
    claim.next = first;
    if (!transaction.adopt(claim)) {
      return false;
    }
    if (first != null) {
      first.previous = claim;
    }
    claimCount++;
    Crowd many = crowd;
    if (many != null) {
      many.add(claim);
    } else if (claimCount >= Crowd.MIN_CLAIMS) {
      crowd = new Crowd(claim);
    }
    claims = claim;
    return true;
  }

  boolean hasWriteClaim() {
    Crowd many = crowd;
    if (many != null) {
      return many.hasWriter();
    }
    Claim claim = claims;
    while (claim != null && !claim.mode.writes()) {
      claim = claim.next;
    }
    return claim != null;
  }

  void removeClaim(Claim claim) {
    Claim before = claim.previous;
    Claim after = claim.next;
    if ((before == null ? claims : before.next) != claim) {
      throw new IllegalStateException("a claim was released twice");
    }
    if (before == null) {
      claims = after;
    } else {
      before.next = after;
    }
    if (after != null) {
      after.previous = before;
    }
    claim.previous = null;
    claimCount--;
    Crowd many = crowd;
    if (many != null) {
      many.remove(claim);
      if (claimCount == 0) {
        crowd = null;
      }
    }
  }
}
