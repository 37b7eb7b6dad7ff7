package dev.optime.tools.history;

import org.jspecify.annotations.Nullable;

/** A transaction that is to be given a place in a serial order, between two ticks. */
record Candidate(Footprint footprint, Part part, long earliest, long latest) {
  enum Part {
    /** It must have a place, and its writes count. */
    COMMITS,
    /** It may be left out. If it is not, its writes count. */
    MAY_COMMIT,
    /** It must have a place, but only for what it read. */
    WATCHES
  }

  static Candidate of(Footprint footprint, Part part) {
    return new Candidate(
        footprint, part, footprint.transaction.began(), footprint.transaction.ended());
  }

  String name() {
    return footprint.transaction.name();
  }

  boolean required() {
    return part != Part.MAY_COMMIT;
  }

  boolean writes() {
    return part != Part.WATCHES && footprint.changesAnything();
  }

  boolean mayLeave(int key, long value) {
    return part != Part.WATCHES && footprint.mayLeave(key, value);
  }

  /** Returns the state after this transaction, or null if it cannot have run on the one given. */
  long @Nullable [] after(long[] state) {
    for (Footprint.Access input : footprint.inputs) {
      if (state[input.key()] != input.operand()) {
        return null;
      }
    }
    long[] next = state.clone();
    if (footprint.replay(next, part != Part.WATCHES) != null) {
      return null;
    }
    return writes() ? next : state;
  }
}
