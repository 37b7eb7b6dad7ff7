package dev.optime.engine.scheme.timestamp;

import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Verdict;

/** Multiversion timestamp ordering: a read is never too late. */
public final class Multiversion extends Ordering {
  /** Under either scheme, snapshots read by these rules. */
  static final Multiversion SNAPSHOTS = new Multiversion();

  @Override
  Verdict read(Entry entry, Access access) {
    return readVersion(entry, access);
  }

  @Override
  long readStampAgainst(Entry entry, long writerStamp) {
    return entry.at(writerStamp).readStamp();
  }

  @Override
  Mode claimFor(Entry entry, long writerStamp) {
    return Mode.TENTATIVE;
  }
}
