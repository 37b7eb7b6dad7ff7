package dev.optime.engine.entry;

/** Decides what becomes of an access. It is called from inside the entry's mailbox. */
@FunctionalInterface
public interface Rule {
  /** Decides on an access, which is new or was told to wait before. The entry is loaded. */
  Verdict schedule(Entry entry, Access access);
}
