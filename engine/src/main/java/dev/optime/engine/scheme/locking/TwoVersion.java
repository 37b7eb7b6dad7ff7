package dev.optime.engine.scheme.locking;

import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Verdict;
import dev.optime.engine.scheme.Locks;
import dev.optime.engine.scheme.Plan;
import dev.optime.engine.scheme.Scheme;

/** Two-version locking: a writer shuts readers out only while it commits. */
public final class TwoVersion implements Scheme {
  /** Readers pass the writers that wait for each other, but not a commit, which is an upgrade. */
  private static final long READER_RANK = Locks.ARRIVAL - 1;

  @Override
  public Plan plan() {
    return Plan.LOCKED;
  }

  @Override
  public Verdict schedule(Entry entry, Access access) {
    return switch (access.intent()) {
      case READ, SCAN, PREPARE_READ -> Locks.acquire(entry, access, Mode.SHARED, READER_RANK);
      case READ_FOR_UPDATE, WRITE -> Locks.acquire(entry, access, Mode.UPGRADE);
      case PREPARE_WRITE, PREPARE_ADD -> Locks.acquire(entry, access, Mode.EXCLUSIVE);
    };
  }
}
