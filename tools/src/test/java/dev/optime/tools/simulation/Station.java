package dev.optime.tools.simulation;

import dev.optime.engine.entry.Lane;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;

/** An event loop, with its own clock and the ends of cables that it serves. */
final class Station {
  /** It is on the list while it is open. */
  interface End {
    void tick();

    /** Its process is gone, without a word. */
    void died();
  }

  final Lane lane;
  final List<End> ends = new ArrayList<>();

  private final LongSupplier clock;

  Station(Lane lane, LongSupplier clock) {
    this.lane = lane;
    this.clock = clock;
  }

  long nowMillis() {
    return clock.getAsLong();
  }

  void tick() {
    if (!ends.isEmpty()) {
      lane.post(() -> List.copyOf(ends).forEach(End::tick));
    }
  }

  void die() {
    List.copyOf(ends).forEach(End::died);
  }
}
