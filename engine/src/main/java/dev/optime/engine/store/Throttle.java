package dev.optime.engine.store;

import dev.optime.engine.log.Log;
import java.util.function.LongSupplier;

/**
 * A log as writers see it, with two more reasons to hold back: the disk is nearly full, or eviction
 * is being kept waiting. The log's own bound counts the bytes of records, but each tiny write also
 * keeps an entry of some hundred bytes in memory until the store has it. Thread-safe.
 */
final class Throttle implements Log {
  private final Log log;
  private final Headroom headroom;
  private final LongSupplier appliedPosition;
  private volatile long overduePosition;

  Throttle(Log log, Headroom headroom, LongSupplier appliedPosition) {
    this.log = log;
    this.headroom = headroom;
    this.appliedPosition = appliedPosition;
  }

  /** Makes writers pause until the store has reached {@code position}. */
  void pauseUntilApplied(long position) {
    overduePosition = position;
  }

  @Override
  public boolean congested() {
    return log.congested() || overduePosition > appliedPosition.getAsLong();
  }

  @Override
  public boolean lowOnSpace() {
    return headroom.isLow();
  }

  @Override
  public long append(byte[] record, int length) {
    return log.append(record, length);
  }

  @Override
  public void flush() {
    log.flush();
  }

  @Override
  public long appendedPosition() {
    return log.appendedPosition();
  }

  @Override
  public long durablePosition() {
    return log.durablePosition();
  }
}
