package dev.optime.engine.scheme.optimistic;

import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Verdict;
import dev.optime.engine.scheme.Conflicts;
import dev.optime.engine.scheme.Locks;
import dev.optime.engine.scheme.Plan;
import dev.optime.engine.scheme.Scheme;

/** Backward validation: a commit aborts if anything that it read has changed. */
public final class Backward implements Scheme {
  @Override
  public Plan plan() {
    return Plan.VALIDATED;
  }

  @Override
  public Verdict schedule(Entry entry, Access access) {
    if (entry.newest().stamp() > access.unchangedSince()) {
      return access.refuse(Conflicts.staleRead(entry));
    }
    return switch (access.intent()) {
      case READ, READ_FOR_UPDATE, SCAN -> Locks.readCommitted(entry, access);
      case PREPARE_READ -> Locks.acquire(entry, access, Mode.SHARED);
      case WRITE, PREPARE_WRITE, PREPARE_ADD -> Locks.acquire(entry, access, Mode.EXCLUSIVE);
    };
  }
}
