package dev.optime.engine.entry;

/** A scheduler's decision. The methods of {@link Access} that return one record its details. */
public enum Verdict {
  /** Answer the access now. */
  PROCEED,
  /** Suspend it, and ask again when a claim goes away. */
  WAIT,
  /** Refuse it. */
  ABORT
}
