package dev.optime.engine;

import dev.optime.ErrorCode;
import dev.optime.engine.insight.Counts;
import dev.optime.engine.insight.Latencies;
import dev.optime.engine.session.Vitals;
import dev.optime.engine.session.Vitals.Memory;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.jvm.JvmGcMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.ProcessorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.prometheus.metrics.model.registry.Collector;
import io.prometheus.metrics.model.snapshots.ClassicHistogramBuckets;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot.HistogramDataPointSnapshot;
import java.util.EnumSet;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;

/**
 * Words a server's counts and levels for Prometheus. The engine knows nothing of Micrometer: each
 * meter here looks at a reading that is taken once for the page. No name or label comes from a
 * user. The HTTP port's thread owns it.
 */
final class Metrics {
  private static final String CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8";
  private static final long FIRST_BOUND_MICROS = 1 << 6;
  private static final long LAST_BOUND_MICROS = 1 << 26;

  /** What the page shows. */
  record Reading(boolean healthy, int sockets, Counts counts, Vitals vitals) {}

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final JvmGcMetrics collections = new JvmGcMetrics();
  private final Set<ErrorCode> shownReasons = EnumSet.noneOf(ErrorCode.class);
  private final Supplier<Reading> source;
  private Reading reading = new Reading(false, 0, Counts.NONE, Vitals.NONE);

  Metrics(Supplier<Reading> source) {
    this.source = source;
    addCounts();
    addLevels();
    collections.bindTo(registry);
    new JvmMemoryMetrics().bindTo(registry);
    new ProcessorMetrics().bindTo(registry);
    new FileDescriptorMetrics().bindTo(registry);
    new UptimeMetrics().bindTo(registry);
  }

  HttpPort.Page page() {
    reading = source.get();
    for (ErrorCode reason : ErrorCode.values()) {
      if (reading.counts().aborts(reason) > 0) {
        show(reason);
      }
    }
    return new HttpPort.Page(true, CONTENT_TYPE, registry.scrape(CONTENT_TYPE));
  }

  void close() {
    collections.close();
    registry.close();
  }

  private void addCounts() {
    counter("commits", "Read-write transactions that have committed", Counts::commits);
    counter("read.only", "Read-only transactions that their clients have ended", Counts::readOnly);
    counter("waits", "Waits for another transaction that are over", Counts::waits);
    // A rate misses what a series had when it first appears, so the usual ones start at zero.
    show(ErrorCode.CONFLICT);
    show(ErrorCode.DEADLOCK);
    show(ErrorCode.LOCK_TIMEOUT);
    show(ErrorCode.CANCELLED);
    histogram("transaction", "From BEGIN to a durable commit", Counts::transactionLatencies);
    histogram("commit", "From COMMIT until it is durable", Counts::commitLatencies);
  }

  private void addLevels() {
    gauge("healthy", "1 if the health check passes", () -> reading.healthy() ? 1 : 0);
    gauge("sockets", "Clients' open sockets", () -> reading.sockets());
    gauge("transactions.open", "Open transactions", () -> vitals().transactions().open());
    gauge(
        "transactions.waiting",
        "Open transactions that wait for another",
        () -> vitals().transactions().waiting());
    gauge(
        "transactions.oldest.seconds",
        "The age of the oldest open transaction",
        () -> (double) vitals().transactions().oldestMillis() / 1e3);
    gauge("transactions.prepared", "Transactions that await a decision", () -> vitals().prepared());
    memory("cache", Vitals::cache);
    memory("history", Vitals::history);
    memory("workspaces", Vitals::workspaces);
    position("appended", () -> vitals().appended());
    position("durable", () -> vitals().durable());
    position("stored", () -> vitals().stored());
    gauge("log.congested", "1 while writers are held back", () -> vitals().congested() ? 1 : 0);
    gauge(
        "disk.low",
        "1 while writes are refused for lack of disk space",
        () -> vitals().lowOnSpace() ? 1 : 0);
  }

  private Vitals vitals() {
    return reading.vitals();
  }

  private void show(ErrorCode reason) {
    if (shownReasons.add(reason)) {
      String help = "Transactions that have aborted";
      counter("aborts", help, counts -> (double) counts.aborts(reason), "reason", reason.name());
    }
  }

  private void memory(String use, Function<Vitals, Memory> memory) {
    Supplier<Number> limit =
        () -> {
          long bytes = memory.apply(vitals()).limitBytes();
          return bytes == Memory.UNLIMITED ? Double.POSITIVE_INFINITY : (double) bytes;
        };
    Supplier<Number> used = () -> memory.apply(vitals()).usedBytes();
    gauge("memory.used.bytes", "An estimate of one use of the heap", used, "of", use);
    gauge("memory.limit.bytes", "The setting that bounds that use", limit, "of", use);
  }

  private void position(String stage, Supplier<Number> value) {
    gauge("log.position", "The last record to have reached a stage", value, "stage", stage);
  }

  private void counter(String name, String help, ToDoubleFunction<Counts> count, String... tags) {
    FunctionCounter.builder("optime." + name, this, all -> count.applyAsDouble(all.reading.counts))
        .description(help)
        .tags(tags)
        .register(registry);
  }

  private void gauge(String name, String help, Supplier<Number> value, String... tags) {
    Gauge.builder("optime." + name, value).description(help).tags(tags).register(registry);
  }

  /** Micrometer has no meter for a histogram that is kept elsewhere, so this goes beneath it. */
  private void histogram(String name, String help, Function<Counts, Latencies> latencies) {
    Collector collector =
        () ->
            HistogramSnapshot.builder()
                .name("optime_" + name + "_seconds")
                .help(help + ", estimated from a sample")
                .dataPoint(dataPoint(latencies.apply(reading.counts())))
                .build();
    registry.getPrometheusRegistry().register(collector);
  }

  private static HistogramDataPointSnapshot dataPoint(Latencies latencies) {
    ClassicHistogramBuckets.Builder buckets = ClassicHistogramBuckets.builder();
    long counted = 0;
    for (long bound = FIRST_BOUND_MICROS; bound <= LAST_BOUND_MICROS; bound *= 2) {
      long below = latencies.countBelow(bound);
      buckets.bucket((double) bound / 1e6, below - counted);
      counted = below;
    }
    buckets.bucket(Double.POSITIVE_INFINITY, latencies.count() - counted);
    return HistogramDataPointSnapshot.builder()
        .classicHistogramBuckets(buckets.build())
        .sum((double) latencies.sumMicros() / 1e6)
        .build();
  }
}
