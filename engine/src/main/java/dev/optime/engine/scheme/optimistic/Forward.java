package dev.optime.engine.scheme.optimistic;

import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Claim;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Transaction;
import dev.optime.engine.entry.Verdict;
import dev.optime.engine.scheme.Conflicts;
import dev.optime.engine.scheme.Locks;
import dev.optime.engine.scheme.Options;
import dev.optime.engine.scheme.Plan;
import dev.optime.engine.scheme.Scheme;

/**
 * Forward validation: a commit compares its writes with the transactions that are still reading.
 */
public final class Forward implements Scheme {
  private enum Policy {
    ABORT_COMMITTER,
    ABORT_READERS,
    WAIT
  }

  private final Policy policy;

  /** Makes the scheme, with the option {@code policy}. */
  public Forward(Options options) {
    policy =
        switch (options.word("policy", "abort-committer", "abort-readers", "wait")) {
          case "abort-readers" -> Policy.ABORT_READERS;
          case "wait" -> Policy.WAIT;
          default -> Policy.ABORT_COMMITTER;
        };
  }

  @Override
  public Plan plan() {
    return Plan.LOCKED_READS;
  }

  @Override
  public Verdict schedule(Entry entry, Access access) {
    if (!access.intent().writes()) {
      return Locks.acquire(entry, access, Mode.SHARED);
    }
    for (Claim claim = entry.claims(); claim != null; claim = claim.next()) {
      Transaction reader = claim.owner();
      // One whose fate is settled is about to leave, and one with a write claim is committing.
      if (reader == access.transaction() || !reader.undecided() || claim.mode().writes()) {
        continue;
      }
      if (policy == Policy.ABORT_COMMITTER) {
        return access.refuse(
            Conflicts.on(entry, "is being read by " + reader + ", which is still open"));
      }
      if (policy == Policy.ABORT_READERS && reader.follows(this)) {
        reader.doom(
            Conflicts.on(
                entry,
                "was read by this transaction, and "
                    + access.transaction()
                    + " is committing a change to it"));
      }
    }
    return Locks.acquire(entry, access, Mode.EXCLUSIVE);
  }
}
