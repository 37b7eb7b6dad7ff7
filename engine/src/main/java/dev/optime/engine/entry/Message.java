package dev.optime.engine.entry;

/** Something to do inside an entry's mailbox. */
@FunctionalInterface
public interface Message {
  /** Does it. The entry is the caller's alone until this returns. */
  void deliver(Entry entry);
}
