package dev.optime.tools.soak;

import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** Judges the samples of one server process. All sizes are in MiB. */
final class Growth {
  static final int HEAP = 128;

  /** The heap, RocksDB's memtables and cache, and room for the JVM's code and Netty's buffers. */
  static final int MAX_RESIDENT = HEAP + 96 + 96 + 192;

  /** The log between checkpoints, and ten segments: retired, spare, and cut by a checkpoint. */
  static final int MAX_LOG = 64 + 10 * 16;

  private static final double MAX_LIVE_HEAP = HEAP * 0.6;
  private static final int HEAP_NOISE = 3;
  private static final int RESIDENT_NOISE = 24;

  private Growth() {}

  /** Returns a finding for each measure that was ever over its bound. */
  static List<String> unbounded(List<Sample> all) {
    List<String> findings = new ArrayList<>();
    over(findings, "live heap reached", peak(all, Sample::heap), MAX_LIVE_HEAP);
    over(findings, "resident memory reached", peak(all, Sample::resident), MAX_RESIDENT);
    over(findings, "log reached", peak(all, Sample::log), MAX_LOG);
    return findings;
  }

  /** A sample may catch a buffer full or not yet grown, so this compares the typical ones. */
  static List<String> heapLeak(List<Sample> early, List<Sample> late) {
    List<String> findings = new ArrayList<>();
    double growth = median(late, Sample::heap) - median(early, Sample::heap);
    over(findings, "live heap grew by", growth, HEAP_NOISE);
    return findings;
  }

  /** Memtables fill and empty, so this compares the peaks of their cycles. */
  static List<String> residentLeak(List<Sample> early, List<Sample> late) {
    List<String> findings = new ArrayList<>();
    double growth = peak(late, Sample::resident) - peak(early, Sample::resident);
    over(findings, "resident memory grew by", growth, RESIDENT_NOISE);
    return findings;
  }

  static double peak(List<Sample> samples, ToDoubleFunction<Sample> measure) {
    return samples.stream().mapToDouble(measure).max().orElseThrow();
  }

  static double median(List<Sample> samples, ToDoubleFunction<Sample> measure) {
    return samples.stream().mapToDouble(measure).sorted().toArray()[(samples.size() - 1) / 2];
  }

  private static void over(List<String> findings, String what, double found, double allowed) {
    if (found > allowed) {
      findings.add("%s %.1f MiB, and %.0f are allowed".formatted(what, found, allowed));
    }
  }
}
