package dev.optime.tools.fuzz;

import com.google.errorprone.annotations.FormatMethod;
import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.util.function.Supplier;

/** The assertions that all targets use. They cost little when they hold. */
final class Oracle {
  private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

  /** The objects of the smallest item of an input, such as an empty string, fit in this. */
  private static final long MAX_HEAP_BYTES_PER_INPUT_BYTE = 1024;

  private static final long MAX_FIXED_HEAP_BYTES = 256 << 10;

  private Oracle() {}

  @FormatMethod
  static void require(boolean holds, String otherwise, Object... details) {
    if (!holds) {
      throw new AssertionError(String.format(otherwise, details));
    }
  }

  /** Returns what {@code work} does, which must allocate in proportion to its input. */
  static <T> T frugally(int inputBytes, Supplier<T> work) {
    return frugally(inputBytes, MAX_HEAP_BYTES_PER_INPUT_BYTE, work);
  }

  static <T> T frugally(int inputBytes, long heapBytesEach, Supplier<T> work) {
    long allowed = MAX_FIXED_HEAP_BYTES + heapBytesEach * inputBytes;
    for (boolean first = true; ; first = false) {
      long before = THREADS.getCurrentThreadAllocatedBytes();
      T result = work.get();
      long used = THREADS.getCurrentThreadAllocatedBytes() - before;
      if (used <= allowed) {
        return result;
      }
      // The first try may have paid for loading a class.
      require(first, "%d bytes of input allocated %d", inputBytes, used);
    }
  }
}
