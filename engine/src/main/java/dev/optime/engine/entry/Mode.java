package dev.optime.engine.entry;

/** The kinds of {@link Claim}, and which of them two transactions may hold on one entry at once. */
public enum Mode {
  /** On a table: the holder reads some of its keys. */
  INTENT_SHARED,
  /** On a table: the holder writes some of its keys. */
  INTENT_EXCLUSIVE,
  /** Keeps a key, or all of a table, from changing. */
  SHARED,
  /** On a table: {@link #SHARED} and {@link #INTENT_EXCLUSIVE} together. */
  SHARED_INTENT_EXCLUSIVE,
  /** Shared, and also next to write: readers may join, but no second upgrade lock. */
  UPGRADE,
  /** A write that has its stamp but is not committed. Stamps keep several of them apart. */
  TENTATIVE,
  /** A tentative write that a later one has overwritten already, so only snapshots wait for it. */
  OBSOLETE,
  /** The sole right to install the next version of a key, or to use a table. */
  EXCLUSIVE;

  /** Returns whether another transaction may hold {@code other} beside this. */
  public boolean admits(Mode other) {
    return switch (this) {
      case INTENT_SHARED -> other != EXCLUSIVE;
      case INTENT_EXCLUSIVE -> other == INTENT_SHARED || other == INTENT_EXCLUSIVE;
      case SHARED -> other == INTENT_SHARED || other == SHARED || other == UPGRADE;
      case SHARED_INTENT_EXCLUSIVE -> other == INTENT_SHARED;
      case UPGRADE -> other == INTENT_SHARED || other == SHARED;
      case TENTATIVE, OBSOLETE -> other == INTENT_SHARED || other == TENTATIVE || other == OBSOLETE;
      case EXCLUSIVE -> false;
    };
  }

  /** Returns whether holding this makes {@code other} unnecessary. */
  public boolean covers(Mode other) {
    return this == other
        || other == INTENT_SHARED
        || switch (this) {
          case INTENT_SHARED, INTENT_EXCLUSIVE, SHARED -> false;
          case SHARED_INTENT_EXCLUSIVE -> other == SHARED || other == INTENT_EXCLUSIVE;
          case UPGRADE -> other == SHARED;
          case TENTATIVE, OBSOLETE -> other == TENTATIVE || other == OBSOLETE;
          case EXCLUSIVE -> true;
        };
  }

  /** Returns the weakest lock on a table that covers both this and {@code other}. */
  public Mode with(Mode other) {
    if (covers(other)) {
      return this;
    }
    return other.covers(this) ? other : SHARED_INTENT_EXCLUSIVE;
  }

  /** Returns whether it only announces what is locked further down. */
  public boolean intention() {
    return this == INTENT_SHARED || this == INTENT_EXCLUSIVE;
  }

  /** Returns whether the holder may install a version without asking again. */
  public boolean writes() {
    return this == EXCLUSIVE || this == TENTATIVE || this == OBSOLETE;
  }
}
