package dev.optime.engine.entry;

/** Carries messages to entries. A simulation passes in one that delays them. */
@FunctionalInterface
public interface Courier {
  /** The courier of a real server. */
  Courier DIRECT = Entry::send;

  /** Gets {@code message} into the entry's mailbox, after those that this sender gave it before. */
  void carry(Entry entry, Message message);
}
