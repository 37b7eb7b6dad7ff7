package dev.optime.engine.scheme.adaptive;

import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Claim;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Intent;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Transaction;
import dev.optime.engine.entry.Verdict;
import dev.optime.engine.scheme.Locks;
import dev.optime.engine.scheme.Plan;
import dev.optime.engine.scheme.Scheme;
import dev.optime.engine.scheme.Validation;
import org.jspecify.annotations.Nullable;

/**
 * Backward validation, with locks on the entries whose heat, kept in their memo, calls for them.
 */
public final class Adaptive implements Scheme {
  private static final int WARM = 1;
  private static final int HOT = 2;
  private static final int MAX_HEAT = 32;

  private static final int LOST_UPDATE_GAIN = 4;
  private static final int CONTENDED_GAIN = 1;
  private static final int UNCONTENDED_LOSS = 1;
  private static final int LOST_READ_GAIN = 1;

  /** The memo has the heat in its low bits, and above them how much reading leads to writing. */
  private static final int HEAT_BITS = 8;

  private static final int USUALLY_WRITTEN = 4;
  private static final int MAX_WRITING = 8;
  private static final int WRITTEN_GAIN = 1;
  private static final int UNWRITTEN_LOSS = 4;

  @Override
  public Plan plan() {
    return Plan.VALIDATED;
  }

  @Override
  public long rank(Transaction transaction) {
    return transaction.serial();
  }

  @Override
  public boolean readsTogether() {
    return true;
  }

  @Override
  public Verdict schedule(Entry entry, Access access) {
    long rank = rank(access.transaction());
    Mode lock = lockForRead(entry, access);
    if (lock != null && entry.newest().stamp() <= access.unchangedSince()) {
      return Locks.acquire(entry, access, lock, rank);
    }
    Verdict verdict = Validation.schedule(entry, access, rank);
    if (verdict == Verdict.ABORT && access.intent().writes()) {
      learn(entry, LOST_UPDATE_GAIN, USUALLY_WRITTEN);
    } else if (verdict == Verdict.ABORT) {
      outdated(entry);
    }
    return verdict;
  }

  @Override
  public void outdated(Entry entry) {
    learn(entry, LOST_READ_GAIN, -UNWRITTEN_LOSS);
  }

  @Override
  public void released(Entry entry, Claim claim) {
    if (entry.memo() == 0 || claim.firstMode() == Mode.EXCLUSIVE) {
      return;
    }
    if (claim.wrote() || claim.owner().doom() == null) {
      learn(
          entry,
          entry.hasSuspended() ? CONTENDED_GAIN : -UNCONTENDED_LOSS,
          claim.wrote() ? WRITTEN_GAIN : -UNWRITTEN_LOSS);
    }
  }

  private static @Nullable Mode lockForRead(Entry entry, Access access) {
    Intent intent = access.intent();
    if (intent != Intent.READ && intent != Intent.READ_FOR_UPDATE) {
      return null;
    }
    if (access.suspended()) {
      return access.wanted(); // It keeps its place, whatever has become of the heat.
    }
    boolean forUpdate = intent == Intent.READ_FOR_UPDATE;
    if (heat(entry) < (forUpdate || access.transaction().losses() > 0 ? WARM : HOT)) {
      return null;
    }
    return forUpdate || writing(entry) >= USUALLY_WRITTEN ? Mode.UPGRADE : Mode.SHARED;
  }

  private static int heat(Entry entry) {
    return entry.memo() & ((1 << HEAT_BITS) - 1);
  }

  private static int writing(Entry entry) {
    return entry.memo() >>> HEAT_BITS;
  }

  private static void learn(Entry entry, int heatChange, int writingChange) {
    int heat = Math.max(0, Math.min(MAX_HEAT, heat(entry) + heatChange));
    int writing = Math.max(0, Math.min(MAX_WRITING, writing(entry) + writingChange));
    entry.memo(heat == 0 ? 0 : (writing << HEAT_BITS) | heat);
  }
}
