package dev.optime.tools.simulation;

import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Claim;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Intent;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Transaction;
import dev.optime.engine.entry.Verdict;
import dev.optime.engine.scheme.Conflicts;
import dev.optime.engine.scheme.Locks;
import dev.optime.engine.scheme.Plan;
import dev.optime.engine.scheme.Scheme;
import dev.optime.engine.scheme.Schemes;

/** Planted bugs: one in each scheme's own rule, and one for each check besides the history's. */
enum Sabotage {
  /** A key that was only read is locked at commit, but not validated. */
  READS_ARE_NOT_VALIDATED("backward", Sabotage.ANOMALY),
  /** A commit does not look for active readers. */
  READERS_ARE_IGNORED("forward", Sabotage.ANOMALY),
  /** A write is accepted though a later transaction has read. */
  LATE_WRITE_IS_ACCEPTED("timestamp", Sabotage.ANOMALY),
  /** A read passes a tentative write that lies between it and its version. */
  READ_PASSES_A_TENTATIVE_WRITE("multiversion", Sabotage.ANOMALY),
  /** A scan locks no range. */
  NO_RANGE_LOCKS("locking", Sabotage.ANOMALY),
  /** A commit lock does not wait for readers. */
  COMMIT_LOCK_DOES_NOT_WAIT("two-version", Sabotage.ANOMALY),
  /** An entry that has heat takes it that its readers were given locks, and validates none. */
  HEAT_REPLACES_VALIDATION("adaptive", Sabotage.ANOMALY),
  /** Nobody looks for deadlocks. */
  NO_DEADLOCK_DETECTION("two-version", "HANGS"),
  /** A wait limit aborts even a transaction that has priority. */
  WAIT_LIMIT_IGNORES_PRIORITY("locking:wait-limit=20", "STARVED"),
  /** A read leaves a mark that no horizon ever passes. */
  MARK_STAYS_FOR_EVER("backward", "LEFT OVER");

  private static final String ANOMALY = "NOT_SERIALIZABLE|TORN_VIEW";

  final String scheme;

  /** A pattern for the start of the message that must give it away. */
  final String symptom;

  Sabotage(String scheme, String symptom) {
    this.scheme = scheme;
    this.symptom = symptom;
  }

  Scheme create(String name) {
    return new Broken(this, Schemes.create(name));
  }

  private record Broken(Sabotage bug, Scheme sound) implements Scheme {
    @Override
    public Verdict schedule(Entry entry, Access access) {
      Intent intent = access.intent();
      long stamp = access.transaction().stamp();
      boolean commitsWrite = intent == Intent.PREPARE_WRITE;
      if (bug == READS_ARE_NOT_VALIDATED && intent == Intent.PREPARE_READ) {
        return Locks.acquire(entry, access, Mode.SHARED);
      } else if ((bug == READERS_ARE_IGNORED || bug == COMMIT_LOCK_DOES_NOT_WAIT)
          && commitsWrite
          && !entry.hasSuspended()
          && !hasWriteClaim(entry)) {
        entry.claim(access.transaction(), Mode.EXCLUSIVE);
        return access.proceed(entry.newest());
      } else if (bug == LATE_WRITE_IS_ACCEPTED && intent == Intent.WRITE) {
        return Locks.acquire(entry, access, Mode.TENTATIVE);
      } else if (bug == READ_PASSES_A_TENTATIVE_WRITE && intent == Intent.READ) {
        entry.at(stamp).markRead(stamp);
        return access.proceed(entry.at(stamp));
      } else if (bug == HEAT_REPLACES_VALIDATION && commitsWrite && entry.memo() > 0) {
        return Locks.acquire(entry, access, Mode.EXCLUSIVE, rank(access.transaction()));
      } else if (bug == MARK_STAYS_FOR_EVER) {
        entry.newest().markRead(Long.MAX_VALUE);
      }
      return sound.schedule(entry, access);
    }

    @Override
    public void inherit(Entry entry, Transaction scanner) {
      if (bug != NO_RANGE_LOCKS) {
        sound.inherit(entry, scanner);
      }
    }

    @Override
    public void suspended(Access access) {
      if (bug != NO_DEADLOCK_DETECTION) {
        sound.suspended(access);
      }
    }

    /** Only the scheme with the wait limit is timed. */
    @Override
    public void waited(Access access, long nowMillis) {
      access.transaction().doom(Conflicts.on(access.entry(), "stayed locked"));
    }

    @Override
    public Plan plan() {
      return sound.plan();
    }

    @Override
    public Scheme snapshots() {
      return sound.snapshots();
    }

    @Override
    public long rank(Transaction transaction) {
      return sound.rank(transaction);
    }

    @Override
    public boolean timed() {
      return sound.timed();
    }

    @Override
    public void outdated(Entry entry) {
      sound.outdated(entry);
    }

    @Override
    public void released(Entry entry, Claim claim) {
      sound.released(entry, claim);
    }

    private static boolean hasWriteClaim(Entry entry) {
      Claim claim = entry.claims();
      while (claim != null && !claim.mode().writes()) {
        claim = claim.next();
      }
      return claim != null;
    }
  }
}
