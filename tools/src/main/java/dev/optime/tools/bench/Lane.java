package dev.optime.tools.bench;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** One row of the report in the making: a load, and its turns so far. The main thread owns it. */
final class Lane implements AutoCloseable {
  private final Entrant entrant;
  private final Style style;
  private final int count;
  private final Load load;
  private final List<Double> rates = new ArrayList<>();
  private final Tally measured = new Tally();

  Lane(Entrant entrant, Style style, int count) {
    this.entrant = entrant;
    this.style = style;
    this.count = count;
    this.load = entrant.connect(style, count);
  }

  Entrant entrant() {
    return entrant;
  }

  String name() {
    return style.name() + ", " + style.kind().describe(count);
  }

  /** Takes a turn that does not count, and returns its commits a second. */
  double rehearse(Duration length, Pace pace) {
    return rate(entrant.takeTurn(style, load, length, pace), length);
  }

  /** Takes a turn that counts, and returns its commits a second. */
  double measure(Duration length, Pace pace) {
    Tally tally = entrant.takeTurn(style, load, length, pace);
    measured.addAll(tally);
    rates.add(rate(tally, length));
    return rate(tally, length);
  }

  Result.Row row() {
    return new Result.Row(
        style.name(), style.kind(), count, List.copyOf(rates), measured, entrant.traffic(style));
  }

  @Override
  public void close() {
    load.close();
  }

  private static double rate(Tally tally, Duration length) {
    return tally.commitsInTime() * 1e9 / length.toNanos();
  }
}
