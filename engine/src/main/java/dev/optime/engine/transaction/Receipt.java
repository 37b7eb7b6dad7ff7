package dev.optime.engine.transaction;

import dev.optime.wire.WireWriter;

/** Proof of a commit, which goes into the same log record so that neither exists alone. */
@FunctionalInterface
public interface Receipt {
  /** The receipt of a client that will not ask for one. */
  Receipt NONE = record -> {};

  /** Appends the proof's changes. Once this is called, the record will be appended. */
  void issue(WireWriter record);
}
