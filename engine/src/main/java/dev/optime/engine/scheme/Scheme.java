package dev.optime.engine.scheme;

import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Scheduler;
import dev.optime.engine.entry.Transaction;

/** A way to handle conflicts. It has no state of its own: that is in entries and transactions. */
public interface Scheme extends Scheduler {
  /** Returns when the handler goes to entries. */
  Plan plan();

  /** Returns the rules for read-only transactions beside this scheme's. */
  default Scheme snapshots() {
    return Snapshots.INSTANCE;
  }

  /** Breaks the deadlocks that the new wait closes. */
  @Override
  default void suspended(Access access) {
    WaitForGraph.breakCycles(access);
  }

  /** Treats a guard as a shared lock on every key of its range. */
  @Override
  default void inherit(Entry entry, Transaction scanner) {
    entry.claim(scanner, Mode.SHARED);
  }
}
