package dev.optime.engine.entry;

/** The kinds of {@link Claim}, and which of them two transactions may hold on one entry at once. */
public enum Mode {
  /** Keeps the value from changing. */
  SHARED,
  /** Shared, and also first in line to write: readers may join, but no second upgrade lock. */
  UPGRADE,
  /** The sole right to install the next version. */
  EXCLUSIVE;

  /** Returns whether another transaction may hold {@code other} beside this. */
  public boolean admits(Mode other) {
    return switch (this) {
      case SHARED -> other == SHARED || other == UPGRADE;
      case UPGRADE -> other == SHARED;
      case EXCLUSIVE -> false;
    };
  }

  /** Returns whether holding this makes {@code other} unnecessary. */
  public boolean covers(Mode other) {
    return compareTo(other) >= 0;
  }

  /** Returns whether the holder may install a version without asking again. */
  public boolean writes() {
    return this == EXCLUSIVE;
  }
}
