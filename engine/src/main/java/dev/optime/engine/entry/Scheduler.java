package dev.optime.engine.entry;

/** The part of a scheme that entries call, always from inside their mailbox. */
public interface Scheduler extends Rule {
  /** An access has started to wait, or now waits for somebody else. */
  void suspended(Access access);

  /** A writer has come to an entry in a range that {@code scanner} has guarded. */
  void inherit(Entry entry, Transaction scanner);

  /** A claim is gone. Its version, if any, is installed, and no suspended access has run yet. */
  default void released(Entry entry, Claim claim) {}
}
