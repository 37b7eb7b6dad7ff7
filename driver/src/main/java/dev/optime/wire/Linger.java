package dev.optime.wire;

import java.util.function.BooleanSupplier;

/**
 * Waits for the other side of a conversation for a moment without sleeping. If that is near, it
 * answers sooner than a sleeping processor wakes. One thread uses it at a time.
 */
public final class Linger {
  private static final long MAX_NANOS = 250_000;

  /** Each vain attempt doubles the waits until the next, so a far peer costs next to nothing. */
  private static final int MAX_PAUSE_WAITS = 256;

  private int pauseWaits;
  private int waitsLeft;

  /** Returns whether {@code ready} came true, and otherwise leaves the caller to sleep. */
  @SuppressWarnings("ThreadPriorityCheck") // Yielding is for speed: nothing relies on its effect.
  public boolean until(BooleanSupplier ready) {
    if (!worthTrying()) {
      return false;
    }
    long start = System.nanoTime();
    while (!ready.getAsBoolean()) {
      if (System.nanoTime() - start > MAX_NANOS) {
        wasVain();
        return false;
      }
      Thread.yield();
    }
    paidOff();
    return true;
  }

  /** Counts a wait, and returns whether to stay awake for it. For callers that do so themselves. */
  public boolean worthTrying() {
    if (waitsLeft > 0) {
      waitsLeft--;
      return false;
    }
    return true;
  }

  /** Notes that the other side answered in time. */
  public void paidOff() {
    pauseWaits /= 2;
  }

  /** Notes that it did not. */
  public void wasVain() {
    pauseWaits = Math.min(MAX_PAUSE_WAITS, 2 * pauseWaits + 1);
    waitsLeft = pauseWaits;
  }
}
