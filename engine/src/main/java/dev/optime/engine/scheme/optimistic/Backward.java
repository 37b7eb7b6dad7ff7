package dev.optime.engine.scheme.optimistic;

import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Verdict;
import dev.optime.engine.scheme.Locks;
import dev.optime.engine.scheme.Plan;
import dev.optime.engine.scheme.Scheme;
import dev.optime.engine.scheme.Validation;

/** Backward validation: a commit aborts if anything that it read has changed. */
public final class Backward implements Scheme {
  @Override
  public Plan plan() {
    return Plan.VALIDATED;
  }

  @Override
  public Verdict schedule(Entry entry, Access access) {
    return Validation.schedule(entry, access, Locks.ARRIVAL);
  }
}
