package dev.optime.engine.scheme;

import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Transaction;
import dev.optime.engine.entry.Verdict;

/**
 * Read-only transactions, where writers are stamped as they commit. Every writer with a lower stamp
 * has been decided, so at worst a read waits for its version to arrive. It leaves no trace, since
 * all other writers come later in the serial order.
 */
enum Snapshots implements Scheme {
  INSTANCE;

  @Override
  public Plan plan() {
    return Plan.SNAPSHOT;
  }

  @Override
  public Verdict schedule(Entry entry, Access access) {
    long stamp = access.transaction().stamp();
    Transaction writer = entry.writerBetween(0, stamp);
    return writer == null ? access.proceed(entry.at(stamp)) : access.waitFor(writer);
  }
}
