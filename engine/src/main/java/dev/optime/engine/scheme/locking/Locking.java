package dev.optime.engine.scheme.locking;

import dev.optime.ErrorCode;
import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Claim;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Verdict;
import dev.optime.engine.scheme.Conflicts;
import dev.optime.engine.scheme.Locks;
import dev.optime.engine.scheme.Options;
import dev.optime.engine.scheme.Plan;
import dev.optime.engine.scheme.Scheme;

/** Strict two-phase locking. */
public final class Locking implements Scheme {
  private static final int NEVER = Integer.MAX_VALUE;

  private final int waitLimitMillis;
  private final int lifetimeMillis;
  private final int escalationKeys;

  /**
   * Makes the scheme, with the options {@code wait-limit}, {@code lifetime} and {@code escalation}.
   */
  public Locking(Options options) {
    waitLimitMillis = options.number("wait-limit", NEVER);
    lifetimeMillis = options.number("lifetime", NEVER);
    escalationKeys = options.number("escalation", 10_000);
  }

  @Override
  public Plan plan() {
    return Plan.LOCKED;
  }

  @Override
  public Scheme declared() {
    return this;
  }

  @Override
  public int escalationKeys() {
    return escalationKeys;
  }

  @Override
  public Verdict schedule(Entry entry, Access access) {
    return Locks.acquire(entry, access, Locks.twoPhaseMode(access.intent(), Mode.SHARED));
  }

  @Override
  public boolean timed() {
    return waitLimitMillis != NEVER || lifetimeMillis != NEVER;
  }

  @Override
  public void suspended(Access access) {
    if (!timed()) {
      Scheme.super.suspended(access);
    }
  }

  @Override
  public void waited(Access access, long nowMillis) {
    Entry entry = access.entry();
    if (nowMillis - access.suspendedMillis() > waitLimitMillis
        && access.transaction().follows(this)) {
      String predicate =
          "stayed locked for longer than the wait limit of " + waitLimitMillis + " ms";
      access.transaction().doom(Conflicts.on(entry, ErrorCode.LOCK_TIMEOUT, predicate));
      return;
    }
    Mode wanted = access.wanted();
    for (Claim claim = entry.claims(); claim != null && wanted != null; claim = claim.next()) {
      if (nowMillis - claim.grantedMillis() > lifetimeMillis
          && Locks.blocks(claim, access.transaction(), wanted)
          && claim.owner().follows(this)
          && access.transaction().undecided()) {
        String predicate =
            "was locked by this transaction for longer than the lifetime of "
                + lifetimeMillis
                + " ms, and "
                + access.transaction()
                + " was waiting";
        claim.owner().doom(Conflicts.on(entry, ErrorCode.LOCK_TIMEOUT, predicate));
      }
    }
    // A cycle can run through queue positions and holders with priority, which no lifetime breaks.
    if (nowMillis - access.suspendedMillis() > lifetimeMillis) {
      Scheme.super.suspended(access);
    }
  }
}
