package dev.optime.engine.insight;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.HashMap;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** The estimates against known truths, on a clock that the test moves. */
class MeterTest {
  private static final long SEED = 7;

  private long nanos;
  private int clockReads;
  private final Meter meter = new Meter(this::readClock);

  @Test
  void aSlowStreamIsTimedInFull() {
    for (int millis = 1; millis <= 100; millis++) {
      meter.tick(millis);
      commit(1000L * millis, 500);
    }
    Latencies whole = meter.counts().transactionLatencies();
    assertThat(whole.count()).isEqualTo(100);
    assertThat(whole.sumMicros()).isEqualTo(5050 * 1000 + 100 * 500);
    assertThat(whole.quantileMicros(0.5)).isBetween(50_500L, 50_500L * 9 / 8);
    assertThat(whole.quantileMicros(1)).isBetween(100_500L, 100_500L * 9 / 8);
    assertThat(whole.countBelow(1 << 14)).isEqualTo(15);
    assertThat(meter.counts().commitLatencies().quantileMicros(1)).isEqualTo(511);
  }

  @Test
  void aFastStreamSeldomReadsTheClockAndIsStillEstimatedWell() {
    for (int tick = 0; tick < 200; tick++) {
      meter.tick(50L * tick);
      // Bursts and lulls, and a rhythm that a fixed stride would fall in step with.
      for (int i = 0; i < (tick % 20 < 10 ? 10_000 : 8); i++) {
        commit(i % 4 == 0 ? 9000 : 100, 0);
      }
    }
    long commits = 100 * 10_008;
    Latencies latencies = meter.counts().transactionLatencies();
    assertThat(meter.counts().commits()).isEqualTo(commits);
    assertThat(clockReads).isLessThan((int) commits / 30);
    assertThat(latencies.count()).isCloseTo(commits, withinPercentage(5));
    assertThat(latencies.countBelow(128)).isCloseTo(commits * 3 / 4, withinPercentage(5));
  }

  @Test
  void whatIsRecentFadesAndTheTotalStays() {
    meter.tick(5000);
    commit(1, 1);
    meter.tick(5000 + Meter.PERIOD_MILLIS);
    commit(1, 1);
    assertThat(activity().recent().commits()).isEqualTo(2);
    meter.tick(5000 + 2 * Meter.PERIOD_MILLIS);
    assertThat(activity().recent().commits()).isEqualTo(1);
    assertThat(activity().recent().commitLatencies().count()).isEqualTo(1);
    assertThat(activity().total().commits()).isEqualTo(2);
    assertThat(activity().windowMillis()).isEqualTo(Meter.PERIOD_MILLIS);
    assertThat(activity().uptimeMillis()).isEqualTo(2 * Meter.PERIOD_MILLIS);
  }

  @Test
  void everyDurationIsReportedAtMostAnEighthTooHigh() {
    LongStream edges = LongStream.range(0, 36).flatMap(i -> LongStream.of((1L << i) - 1, 1L << i));
    LongStream.concat(edges, LongStream.range(0, 2000))
        .forEach(
            micros -> {
              long[] counters = new long[Latencies.COUNTERS];
              counters[Latencies.bucket(micros)] = 1;
              assertThat(new Latencies(counters).quantileMicros(0.5))
                  .isBetween(micros, micros + micros / 8);
            });
    assertThat(Latencies.bucket(Long.MAX_VALUE)).isEqualTo(Latencies.BUCKETS - 1);
  }

  @Test
  void theSketchFindsALateHotItemAmongManyAndStaysBounded() {
    SplittableRandom random = new SplittableRandom(SEED);
    Frequent<Integer> sketch = new Frequent<>();
    for (int i = 0; i < 100_000; i++) {
      sketch.add(i >= 50_000 && i % 20 == 0 ? -1 : random.nextInt(1_000_000), 1);
    }
    Map<Integer, Long> counts = new HashMap<>();
    sketch.forEach(counts::put);
    assertThat(counts).as("seed %d", SEED).hasSize(Frequent.MAX_ITEMS);
    assertThat(counts.remove(-1)).as("seed %d", SEED).isBetween(2490L, 2500L);
    assertThat(counts.values()).as("seed %d", SEED).allMatch(count -> count <= 2);
  }

  private void commit(long workMicros, long commitMicros) {
    Stopwatch stopwatch = meter.begin();
    nanos += 1000 * workMicros;
    stopwatch.committing();
    nanos += 1000 * commitMicros;
    meter.committed(stopwatch);
  }

  private Activity activity() {
    Activity activity = new Activity();
    meter.addTo(activity);
    return activity;
  }

  private long readClock() {
    clockReads++;
    return nanos;
  }
}
