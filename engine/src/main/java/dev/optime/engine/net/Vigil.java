package dev.optime.engine.net;

import dev.optime.wire.Linger;
import java.util.function.LongSupplier;

/**
 * Tells a loop to stay awake and to start the log less often, while locks pass quickly from client
 * to client. The queue then moves once for each round trip, and a sleep or a sync would lengthen
 * that. Its loop owns it.
 */
final class Vigil {
  /** It ends when no lock has passed for this long. */
  static final long QUIET_NANOS = 150_000;

  /** The log is started at the end of the first batch after this long. */
  static final long HOLD_NANOS = 400_000;

  private final Linger linger = new Linger();
  private final LongSupplier clock;
  private boolean kept;
  private boolean passed;
  private long passedNanos;
  private long heldNanos;

  Vigil(LongSupplier nanoClock) {
    this.clock = nanoClock;
  }

  /** Notes that a lock has passed in the current batch. */
  void lockPassed() {
    passed = true;
  }

  /** Ends a batch. Returns whether the log may be started. */
  boolean releasesLog() {
    if (!kept && !passed) {
      return true;
    }
    long now = clock.getAsLong();
    if (passed) {
      passed = false;
      passedNanos = now;
      if (kept) {
        linger.paidOff();
      } else {
        kept = linger.worthTrying();
        heldNanos = now;
      }
    } else if (now - passedNanos >= QUIET_NANOS) {
      kept = false;
      linger.wasVain();
    }
    if (kept && now - heldNanos < HOLD_NANOS) {
      return false;
    }
    heldNanos = now;
    return true;
  }

  /** Returns whether the loop must run another batch soon, even if nothing happens. */
  boolean kept() {
    return kept;
  }
}
