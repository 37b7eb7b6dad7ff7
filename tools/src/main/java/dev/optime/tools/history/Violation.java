package dev.optime.tools.history;

/** Why a history was not accepted. */
public record Violation(Kind kind, String explanation) {
  /** The promise that was broken. */
  public enum Kind {
    /** A result is wrong whatever the others did: out of range, out of order or too long. */
    MALFORMED_RESULT,
    /** No serial order of the committed transactions fits real time and their results. */
    NOT_SERIALIZABLE,
    /** A transaction that did not commit saw a state that no such order passes through. */
    TORN_VIEW,
    /** The search reached its bound. This says nothing about the server. */
    UNDECIDED
  }

  @Override
  public String toString() {
    return kind + ": " + explanation;
  }
}
