package dev.optime.engine.scheme.timestamp;

import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Claim;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Intent;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Transaction;
import dev.optime.engine.entry.Verdict;
import dev.optime.engine.scheme.Conflicts;
import dev.optime.wire.Reply.Failure;
import org.jspecify.annotations.Nullable;

/** Timestamp ordering with one current value for each key, and Thomas's rule. */
public final class Timestamp extends Ordering {
  @Override
  Verdict read(Entry entry, Access access) {
    long stamp = access.transaction().stamp();
    // A suspended read has its place in the list, so the writes behind it cannot make it late.
    if (!access.suspended() && writeStamp(entry) > stamp) {
      Failure late =
          Conflicts.on(entry, "was written by a later transaction before this one read it");
      return access.refuse(access.intent() == Intent.PREPARE_ADD ? late : late.leavingOpen());
    }
    Transaction first = firstTentative(entry);
    return first != null && first.stamp() < stamp
        ? access.waitFor(first)
        : readVersion(entry, access);
  }

  @Override
  long readStampAgainst(Entry entry, long writerStamp) {
    return entry.newest().readStamp();
  }

  @Override
  Mode claimFor(Entry entry, long writerStamp) {
    return writeStamp(entry) > writerStamp ? Mode.OBSOLETE : Mode.TENTATIVE;
  }

  /** Returns the stamp of the current value: the newest with no tentative write before it. */
  private static long writeStamp(Entry entry) {
    Transaction first = firstTentative(entry);
    return (first == null ? entry.newest() : entry.atOrOldest(first.stamp())).stamp();
  }

  private static @Nullable Transaction firstTentative(Entry entry) {
    Transaction first = null;
    for (Claim claim = entry.claims(); claim != null; claim = claim.next()) {
      if (claim.mode() == Mode.TENTATIVE
          && (first == null || claim.owner().stamp() < first.stamp())) {
        first = claim.owner();
      }
    }
    return first;
  }
}
