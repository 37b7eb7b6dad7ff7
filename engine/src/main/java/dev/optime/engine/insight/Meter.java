package dev.optime.engine.insight;

import dev.optime.ErrorCode;
import dev.optime.engine.catalog.Database;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Table;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.LongSupplier;

/** Counts the work of one lane, which owns it. Only {@link #counts} is for any thread. */
public final class Meter {
  /** What is recent covers the current period and the one before. */
  static final long PERIOD_MILLIS = 10_000;

  private static final long NOT_STARTED = Long.MIN_VALUE;

  /** With one writer, it needs neither a fence nor an atomic instruction. */
  private final AtomicLongArray counters = new AtomicLongArray(Counts.COUNTERS);

  private final LongSupplier nanoTime;
  private final Sampler transactions = new Sampler(1);
  private final Sampler conflicts = new Sampler(2);
  private final Sampler waits = new Sampler(3);
  private final Sampler uses = new Sampler(4);

  private long startMillis = NOT_STARTED;
  private long nowMillis;
  private Period previous = new Period(0, Counts.NONE);
  private Period current = new Period(0, Counts.NONE);

  /** Its start counts from the meter's. */
  private record Period(long startMillis, Counts atStart, Map<Heat, Frequent<Spot>> sketches) {
    Period(long startMillis, Counts atStart) {
      this(startMillis, atStart, new EnumMap<>(Heat.class));
    }

    void add(Heat by, Spot spot, int weight) {
      sketches.computeIfAbsent(by, unused -> new Frequent<>()).add(spot, weight);
    }
  }

  /** Makes a meter that reads {@code nanoTime} for sampled transactions alone. */
  public Meter(LongSupplier nanoTime) {
    this.nanoTime = nanoTime;
  }

  /** Notes that a read-write transaction begins. */
  public Stopwatch begin() {
    int weight = transactions.next();
    return weight == 0 ? Stopwatch.OFF : new Stopwatch(weight, nanoTime);
  }

  /** Counts the commit of a read-write transaction. */
  public void committed(Stopwatch stopwatch) {
    add(Counts.COMMITS, 1);
    if (stopwatch != Stopwatch.OFF) {
      long nanos = nanoTime.getAsLong();
      time(Counts.TRANSACTION_LATENCY, nanos - stopwatch.begunNanos, stopwatch.weight);
      time(Counts.COMMIT_LATENCY, nanos - stopwatch.committingNanos, stopwatch.weight);
    }
  }

  /** Counts a read-only transaction that its client has ended. */
  public void endedReadOnly() {
    add(Counts.READ_ONLY, 1);
  }

  /** Counts an abort. */
  public void aborted(ErrorCode reason) {
    add(Counts.abortsIndex(reason), 1);
  }

  /** Notes what an abort was over. */
  public void conflicted(Spot spot) {
    int weight = conflicts.next();
    if (weight > 0) {
      current.add(Heat.CONFLICTS, spot, weight);
    }
  }

  /** Counts a wait that is over. */
  public void waited(Database database, Entry entry) {
    add(Counts.WAITS, 1);
    int weight = waits.next();
    if (weight > 0) {
      current.add(Heat.WAITS, Spot.of(database, entry), weight);
    }
  }

  /** Notes that a request names a key. */
  public void used(Database database, Table table, byte[] key) {
    int weight = uses.next();
    if (weight > 0) {
      current.add(Heat.USES, Spot.of(database, table, key), weight);
    }
  }

  /** Tells it the time, which it should hear several times a second. */
  public void tick(long clockMillis) {
    if (startMillis == NOT_STARTED) {
      startMillis = clockMillis;
    }
    nowMillis = clockMillis - startMillis;
    if (nowMillis - current.startMillis() >= PERIOD_MILLIS) {
      previous = current;
      current = new Period(nowMillis, counts());
    }
    transactions.tick();
    conflicts.tick();
    waits.tick();
    uses.tick();
  }

  /** Returns its counters, each of which is at least what the same thread saw before. */
  public Counts counts() {
    long[] copy = new long[Counts.COUNTERS];
    Arrays.setAll(copy, counters::getOpaque);
    return new Counts(copy);
  }

  /** Adds all that it knows to {@code sum}. */
  public void addTo(Activity sum) {
    Counts total = counts();
    sum.add(total, nowMillis, total.since(previous.atStart()), nowMillis - previous.startMillis());
    previous.sketches().forEach(sum::add);
    current.sketches().forEach(sum::add);
  }

  private void time(int histogram, long nanos, int weight) {
    long micros = TimeUnit.NANOSECONDS.toMicros(Math.max(0, nanos));
    add(histogram + Latencies.bucket(micros), weight);
    add(histogram + Latencies.BUCKETS, micros * weight);
  }

  private void add(int counter, long amount) {
    counters.setOpaque(counter, counters.getPlain(counter) + amount);
  }
}
