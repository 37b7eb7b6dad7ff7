package dev.optime.engine.insight;

import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The sum of several meters. It goes from lane to lane, and belongs to the one that has it. */
public final class Activity {
  private final Map<Heat, Map<Spot, Long>> heat = new EnumMap<>(Heat.class);
  private Counts total = Counts.NONE;
  private Counts recent = Counts.NONE;
  private long uptimeMillis;
  private long windowMillis;

  /** Returns all that has been counted. */
  public Counts total() {
    return total;
  }

  /** Returns what was counted in the last {@link #windowMillis}. */
  public Counts recent() {
    return recent;
  }

  /** Returns for how long the meters have run. */
  public long uptimeMillis() {
    return uptimeMillis;
  }

  /** Returns how far back {@link #recent} and {@link #hottest} go. */
  public long windowMillis() {
    return windowMillis;
  }

  /** Returns the hottest spots, each with an estimate of its count. */
  public List<Map.Entry<Spot, Long>> hottest(Heat by, int limit) {
    return spots(by).entrySet().stream()
        .sorted(Map.Entry.<Spot, Long>comparingByValue().reversed())
        .limit(limit)
        .toList();
  }

  void add(Counts total, long uptimeMillis, Counts recent, long windowMillis) {
    this.total = this.total.plus(total);
    this.recent = this.recent.plus(recent);
    this.uptimeMillis = Math.max(this.uptimeMillis, uptimeMillis);
    this.windowMillis = Math.max(this.windowMillis, windowMillis);
  }

  void add(Heat by, Frequent<Spot> sketch) {
    sketch.forEach((spot, count) -> spots(by).merge(spot, count, Long::sum));
  }

  private Map<Spot, Long> spots(Heat by) {
    return heat.computeIfAbsent(by, unused -> new LinkedHashMap<>());
  }
}
