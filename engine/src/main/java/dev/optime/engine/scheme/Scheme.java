package dev.optime.engine.scheme;

import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Scheduler;
import dev.optime.engine.entry.Transaction;

/** A way to handle conflicts. It has no state of its own: that is in entries and transactions. */
public interface Scheme extends Scheduler {
  /** The {@link #escalationKeys} of a scheme that always goes to the keys themselves. */
  int NO_HIERARCHY = -1;

  /** Returns when the handler goes to entries. */
  Plan plan();

  /** Returns the rules for read-only transactions beside this scheme's. */
  default Scheme snapshots() {
    return Snapshots.INSTANCE;
  }

  /** Returns the rules for a transaction that declares its keys. */
  default Scheme declared() {
    return new Pessimist(this, Mode.SHARED);
  }

  /** Returns the place of a transaction's requests in the queues for locks. */
  default long rank(Transaction transaction) {
    return Locks.ARRIVAL;
  }

  /** Returns how many keys of a table a transaction locks before it locks the table instead. */
  default int escalationKeys() {
    return NO_HIERARCHY;
  }

  /**
   * Returns whether a read of several keys gives back what it has, rather than hold it while it
   * waits.
   */
  default boolean readsTogether() {
    return false;
  }

  /** Returns whether it needs {@link #waited}. */
  default boolean timed() {
    return false;
  }

  /** An access is still suspended. Called from its entry's mailbox, several times a second. */
  default void waited(Access access, long nowMillis) {}

  /** A transaction has aborted on finding that the entry had changed. Called from its mailbox. */
  default void outdated(Entry entry) {}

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
