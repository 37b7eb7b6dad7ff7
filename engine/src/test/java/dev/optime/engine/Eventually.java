package dev.optime.engine;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import java.util.function.Supplier;

/** Looks at something again and again until it is as wanted. */
final class Eventually {
  private Eventually() {}

  static <T> T eventually(Supplier<T> look, Predicate<T> wanted) {
    long start = System.nanoTime();
    T seen = look.get();
    while (!wanted.test(seen)) {
      if (System.nanoTime() - start > TimeUnit.MINUTES.toNanos(1)) {
        throw new AssertionError("it is still " + seen);
      }
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(5));
      seen = look.get();
    }
    return seen;
  }
}
