package dev.optime.tools.lab;

import dev.optime.tools.process.ToolException;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.stream.IntStream;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/** How each client's transactions have ended since the last reset. Its monitor guards it. */
final class Score {
  private final long[] commits;
  private final long[] attempts;
  private final Histogram latencyNanos = new Histogram(3);
  private @Nullable Throwable fault;

  Score(int clients) {
    commits = new long[clients];
    attempts = new long[clients];
  }

  synchronized void committed(int client, long nanos) {
    commits[client]++;
    attempts[client]++;
    latencyNanos.recordValue(nanos);
  }

  synchronized void aborted(int client) {
    attempts[client]++;
  }

  /** Notes a failure other than a conflict, which spoils the trial. A reset does not clear it. */
  synchronized void broke(Throwable failure) {
    if (fault == null) {
      fault = failure;
    }
  }

  synchronized void check() {
    if (fault != null) {
      throw new ToolException("a client failed", fault);
    }
  }

  synchronized void reset() {
    Arrays.fill(commits, 0);
    Arrays.fill(attempts, 0);
    latencyNanos.reset();
  }

  synchronized long attempts() {
    return Arrays.stream(attempts).sum();
  }

  /** Sums up. A client that has finished no transaction has no success rate, and is left out. */
  synchronized Measurement measurement(double seconds, Measurement.Lists lists) {
    check();
    DoubleSummaryStatistics rates =
        IntStream.range(0, attempts.length)
            .filter(client -> attempts[client] > 0)
            .mapToDouble(client -> 100.0 * commits[client] / attempts[client])
            .summaryStatistics();
    boolean any = rates.getCount() > 0;
    return new Measurement(
        seconds,
        attempts(),
        Arrays.stream(commits).sum(),
        any ? rates.getAverage() : Double.NaN,
        any ? rates.getMax() - rates.getMin() : Double.NaN,
        latencyMillis(50),
        latencyMillis(99),
        lists);
  }

  private double latencyMillis(double percentile) {
    return latencyNanos.getTotalCount() == 0
        ? Double.NaN
        : latencyNanos.getValueAtPercentile(percentile) / 1e6;
  }
}
