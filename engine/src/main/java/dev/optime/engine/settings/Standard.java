package dev.optime.engine.settings;

import static dev.optime.engine.settings.Unit.UNBOUNDED;

import java.util.function.ToLongFunction;

/** A default, which may follow from the machine or from other settings. */
record Standard(String words, ToLongFunction<Settings> value) {
  static final long HEAP_BYTES = Runtime.getRuntime().maxMemory();
  static final int CORES = Runtime.getRuntime().availableProcessors();

  static Standard fixed(String words, Unit unit) {
    long value = unit.parse("a default", words, 0, UNBOUNDED);
    return new Standard(words, all -> value);
  }

  static Standard heapOver(int divisor) {
    return new Standard("heap / " + divisor, all -> HEAP_BYTES / divisor);
  }

  static Standard atMostHeapOver(int divisor, Standard roomy) {
    return new Standard(
        roomy.words() + ", and at most heap / " + divisor,
        all -> Math.min(roomy.value().applyAsLong(all), HEAP_BYTES / divisor));
  }
}
