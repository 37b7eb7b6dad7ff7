package dev.optime.tools.bench;

import java.time.Duration;

/** When each transaction of a turn is meant to start. */
sealed interface Pace {
  /** Each client starts a transaction as soon as its last one has committed. */
  Pace FLAT_OUT = new FlatOut();

  /** See {@link #FLAT_OUT}. */
  record FlatOut() implements Pace {}

  /** Flat out, and with at least one transaction however short the turn is. */
  record Sample() implements Pace {}

  /** Evenly spaced, whatever became of the earlier ones. */
  record Fixed(int perSecond) implements Pace {
    private static final long NANOS_PER_SECOND = 1_000_000_000;

    /** Returns how long after the turn's start a transaction is due. The first has number 0. */
    long offsetNanos(long number) {
      return number / perSecond * NANOS_PER_SECOND
          + number % perSecond * NANOS_PER_SECOND / perSecond;
    }

    /** Returns how many fall due in a turn. */
    long dueIn(Duration length) {
      return length.toSeconds() * perSecond
          + ((long) length.toNanosPart() * perSecond + NANOS_PER_SECOND - 1) / NANOS_PER_SECOND;
    }
  }
}
