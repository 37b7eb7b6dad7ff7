package dev.optime.engine.scheme;

import static java.util.Objects.requireNonNull;

import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Claim;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Intent;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Transaction;
import dev.optime.engine.entry.Verdict;
import java.util.ArrayList;
import java.util.List;

/** The rules for granting locks, which the package's description gives. */
public final class Locks {
  /** The rank that serves requests in the order of their arrival. */
  public static final long ARRIVAL = Long.MAX_VALUE;

  private Locks() {}

  /** Grants a lock and answers with the newest version, or queues the request by arrival. */
  public static Verdict acquire(Entry entry, Access access, Mode mode) {
    return acquire(entry, access, mode, ARRIVAL);
  }

  /** Grants a lock and answers with the newest version, or queues the request by rank. */
  public static Verdict acquire(Entry entry, Access access, Mode mode, long rank) {
    Transaction transaction = access.transaction();
    Claim own = entry.claimOf(transaction);
    if (own == null || !own.mode().covers(mode)) {
      boolean queued = access.suspended() ? access.queued() : own == null;
      if ((queued && entry.hasRequestAhead(access, rank)) || !entry.admits(transaction, mode)) {
        return access.waitFor(mode, queued ? rank : Access.UNQUEUED);
      }
      entry.claim(transaction, mode);
    }
    return access.proceed(entry.newest());
  }

  /** Returns the lock that two-phase locking takes, where a plain read takes {@code readMode}. */
  public static Mode twoPhaseMode(Intent intent, Mode readMode) {
    return switch (intent) {
      case SCAN, PREPARE_READ -> Mode.SHARED;
      case READ -> readMode;
      case READ_FOR_UPDATE -> Mode.UPGRADE;
      case WRITE, PREPARE_WRITE, PREPARE_ADD -> Mode.EXCLUSIVE;
    };
  }

  /**
   * Answers with the newest version and takes no lock. It waits only for what may have committed.
   */
  public static Verdict readCommitted(Entry entry, Access access) {
    Transaction writer = entry.committerBetween(0, Transaction.UNSTAMPED);
    return writer == null ? access.proceed(entry.newest()) : access.waitFor(writer);
  }

  /** Returns whether {@code claim} keeps {@code transaction} from holding {@code mode}. */
  public static boolean blocks(Claim claim, Transaction transaction, Mode mode) {
    return claim.owner() != transaction && !claim.mode().admits(mode);
  }

  /**
   * Returns up to {@code limit} of the transactions that a suspended access waits for: the holders
   * that block it, or else the request ahead of it. Any thread.
   */
  public static List<Transaction> blockers(Access access, int limit) {
    Mode wanted = access.wanted();
    if (wanted == null) {
      return List.of(requireNonNull(access.awaited()));
    }
    List<Transaction> blockers = new ArrayList<>();
    Claim claim = access.entry().claims();
    for (; claim != null && blockers.size() < limit; claim = claim.next()) {
      if (blocks(claim, access.transaction(), wanted)) {
        blockers.add(claim.owner());
      }
    }
    Access ahead = access.ahead();
    while (ahead != null && ahead.wanted() == null) {
      ahead = ahead.ahead();
    }
    return blockers.isEmpty() && ahead != null ? List.of(ahead.transaction()) : blockers;
  }
}
