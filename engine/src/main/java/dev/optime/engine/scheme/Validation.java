package dev.optime.engine.scheme;

import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Verdict;

/** The rule for keys that are read without a lock, and validated backward at commit. */
public final class Validation {
  private Validation() {}

  /** Reads without a trace, or locks a key for the commit unless it has changed since its read. */
  public static Verdict schedule(Entry entry, Access access, long rank) {
    if (entry.newest().stamp() > access.unchangedSince()) {
      return access.refuse(Conflicts.staleRead(entry));
    }
    return switch (access.intent()) {
      case READ, READ_FOR_UPDATE, SCAN -> Locks.readCommitted(entry, access);
      case PREPARE_READ -> Locks.acquire(entry, access, Mode.SHARED, rank);
      case WRITE, PREPARE_WRITE, PREPARE_ADD -> Locks.acquire(entry, access, Mode.EXCLUSIVE, rank);
    };
  }
}
