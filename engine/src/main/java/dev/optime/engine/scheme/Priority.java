package dev.optime.engine.scheme;

import dev.optime.engine.entry.Mode;
import dev.optime.wire.Request;

/**
 * No starvation, once for every scheme. Work that keeps losing climbs two steps.
 *
 * <ol>
 *   <li>It locks each key as it comes to it, and reads with upgrade locks. Others wait on those
 *       keys alone. It can now lose only a deadlock, and only to work that has lost at least as
 *       often.
 *   <li>It first takes its database's <em>seniority</em>, which one transaction holds at a time.
 *       Only others at this step wait for that, and they hold nothing meanwhile. So it has lost
 *       more often than anyone it can meet, and wins every deadlock.
 * </ol>
 */
public final class Priority {
  private static final int LOCKING_LOSSES = 3;
  private static final int SENIOR_LOSSES = 7;

  private Priority() {}

  /** Returns the rules for a read-write transaction that begins so. */
  public static Scheme rules(Scheme scheme, Request.Begin begin) {
    // A prepared transaction must come back from a restart as locks alone, with no stamp to keep.
    boolean declared = begin.declared() || (begin.twoPhase() && scheme.plan().stampedAtBegin());
    int losses = begin.losses();
    if (losses >= LOCKING_LOSSES) {
      return new Pessimist(scheme, declared ? Mode.SHARED : Mode.UPGRADE);
    }
    return declared ? scheme.declared() : scheme;
  }

  /** Returns whether such a transaction takes the seniority before it starts. */
  public static boolean senior(int losses) {
    return losses >= SENIOR_LOSSES;
  }
}
