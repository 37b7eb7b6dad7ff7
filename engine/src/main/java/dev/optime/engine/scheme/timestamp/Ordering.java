package dev.optime.engine.scheme.timestamp;

import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Transaction;
import dev.optime.engine.entry.Verdict;
import dev.optime.engine.entry.Version;
import dev.optime.engine.scheme.Conflicts;
import dev.optime.engine.scheme.Locks;
import dev.optime.engine.scheme.Plan;
import dev.optime.engine.scheme.Scheme;

/** What the two kinds of timestamp ordering share. */
abstract sealed class Ordering implements Scheme permits Timestamp, Multiversion {

  abstract Verdict read(Entry entry, Access access);

  /** Returns the mark that a write at {@code writerStamp} must not be below. */
  abstract long readStampAgainst(Entry entry, long writerStamp);

  abstract Mode claimFor(Entry entry, long writerStamp);

  @Override
  public final Plan plan() {
    return Plan.ORDERED;
  }

  @Override
  public final Scheme snapshots() {
    return Multiversion.SNAPSHOTS;
  }

  @Override
  public final Verdict schedule(Entry entry, Access access) {
    return switch (access.intent()) {
      case READ, READ_FOR_UPDATE, SCAN, PREPARE_READ, PREPARE_ADD -> read(entry, access);
      case WRITE -> write(entry, access);
      case PREPARE_WRITE -> access.proceed(entry.newest()); // It was accepted as a WRITE.
    };
  }

  @Override
  public final void inherit(Entry entry, Transaction scanner) {
    long stamp = scanner.stamp();
    if (stamp != Transaction.UNSTAMPED) {
      mark(entry, stamp);
    } else if (!entry.claim(scanner, Mode.SHARED)) { // It is just turning to locking.
      mark(entry, scanner.stamp());
    }
  }

  /** Reads the newest version below the reader, once no tentative write lies between them. */
  static Verdict readVersion(Entry entry, Access access) {
    long stamp = access.transaction().stamp();
    Version version = entry.at(stamp);
    Transaction writer = entry.writerBetween(version.stamp(), stamp);
    if (writer != null) {
      return access.waitFor(writer);
    }
    mark(entry, stamp);
    return access.proceed(version);
  }

  private Verdict write(Entry entry, Access access) {
    long stamp = access.transaction().stamp();
    if (readStampAgainst(entry, stamp) > stamp) {
      return access.refuse(
          Conflicts.on(entry, "was read by a later transaction before this one wrote it"));
    }
    // This waits only for a transaction that has been given priority, and takes locks.
    return Locks.acquire(entry, access, claimFor(entry, stamp));
  }

  /**
   * Marks the version that a reader got, for {@code multiversion}, and the newest, for {@code
   * timestamp}. The second is below that version's own stamp unless they are the same, so it stops
   * no writer under {@code multiversion}.
   */
  private static void mark(Entry entry, long readerStamp) {
    entry.atOrOldest(readerStamp - 1).markRead(readerStamp);
    entry.newest().markRead(readerStamp);
  }
}
