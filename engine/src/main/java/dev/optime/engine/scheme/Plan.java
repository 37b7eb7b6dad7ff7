package dev.optime.engine.scheme;

import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/** What a handler does for a scheme, beyond asking entries for reads and preparing writes. */
public enum Plan {
  /** Reads leave no trace, and are validated at commit. Writes are first seen at commit. */
  VALIDATED(Duty.VALIDATE_READS),
  /** Reads are locked. Writes are first seen at commit. */
  LOCKED_READS(Duty.GUARD_SCANS),
  /** Reads and writes are locked as they come. */
  LOCKED(Duty.GUARD_SCANS, Duty.ANNOUNCE_WRITES),
  /** The same, beside transactions that are {@link #ORDERED}. */
  LOCKED_AND_MARKED(Duty.GUARD_SCANS, Duty.ANNOUNCE_WRITES, Duty.MARK_READS),
  /** Reads and writes are judged as they come, by the stamp that the transaction began with. */
  ORDERED(Duty.STAMP_AT_BEGIN, Duty.GUARD_SCANS, Duty.ANNOUNCE_WRITES, Duty.MARK_READS),
  /** Reads see the versions of the moment that the transaction began, and leave no trace. */
  SNAPSHOT(Duty.STAMP_AT_BEGIN);

  private enum Duty {
    STAMP_AT_BEGIN,
    VALIDATE_READS,
    GUARD_SCANS,
    ANNOUNCE_WRITES,
    MARK_READS
  }

  @SuppressWarnings("ImmutableEnumChecker") // It is private, and never changed.
  private final Set<Duty> duties;

  Plan(Duty... duties) {
    this.duties = EnumSet.copyOf(List.of(duties));
  }

  /** Returns whether it takes its stamp as it begins, and keeps the versions of that moment. */
  public boolean stampedAtBegin() {
    return duties.contains(Duty.STAMP_AT_BEGIN);
  }

  /** Returns whether reads that took no lock have to be checked again. */
  public boolean validatesReads() {
    return duties.contains(Duty.VALIDATE_READS);
  }

  /** Returns whether a scan guards its range before it reads. */
  public boolean guardsScans() {
    return duties.contains(Duty.GUARD_SCANS);
  }

  /** Returns whether each write goes to its entry at once, as well as at commit. */
  public boolean announcesWrites() {
    return duties.contains(Duty.ANNOUNCE_WRITES);
  }

  /**
   * Returns whether its reads bind older writers even after it has ended. It then needs a stamp
   * however it ends, and its guards stay until those writers have gone.
   */
  public boolean marksReads() {
    return duties.contains(Duty.MARK_READS);
  }
}
