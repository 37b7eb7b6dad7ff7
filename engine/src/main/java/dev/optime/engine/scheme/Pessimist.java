package dev.optime.engine.scheme;

import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Claim;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Transaction;
import dev.optime.engine.entry.Verdict;

/**
 * Two-phase locking for one transaction, among others that follow {@code host}. Every scheme waits
 * for a lock, or aborts before it, so the transaction can lose nothing but a deadlock. It is
 * stamped as it ends. Where stamps are given at the start, that puts it after transactions that may
 * still write, so each lock leaves a read mark behind.
 */
record Pessimist(Scheme host, Mode readMode) implements Scheme {
  @Override
  public Plan plan() {
    return host.plan().marksReads() ? Plan.LOCKED_AND_MARKED : Plan.LOCKED;
  }

  @Override
  public long rank(Transaction transaction) {
    return host.rank(transaction);
  }

  @Override
  public boolean timed() {
    return host.timed();
  }

  @Override
  public void waited(Access access, long nowMillis) {
    host.waited(access, nowMillis);
  }

  @Override
  public Verdict schedule(Entry entry, Access access) {
    Mode mode = Locks.twoPhaseMode(access.intent(), readMode);
    return Locks.acquire(entry, access, mode, rank(access.transaction()));
  }

  @Override
  public void inherit(Entry entry, Transaction scanner) {
    if (!entry.claim(scanner, Mode.SHARED)) {
      leaveMark(entry, scanner);
    }
  }

  @Override
  public void released(Entry entry, Claim claim) {
    leaveMark(entry, claim.owner());
    host.released(entry, claim);
  }

  private void leaveMark(Entry entry, Transaction ended) {
    if (host.plan().marksReads()) {
      host.inherit(entry, ended);
    }
  }
}
