package dev.optime.tools.conformance;

import java.net.InetSocketAddress;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** What the sockets of one run share: the server, the time left, and what was seen. Thread-safe. */
final class Run {
  /** The longest wait for any one thing. */
  static final long PATIENCE_MILLIS = 10_000;

  /** After so many waits that came to nothing, more checks would only cost more time. */
  private static final int MAX_STALLS = 8;

  private final InetSocketAddress address;
  private final long endMillis;
  private final AtomicInteger stalls = new AtomicInteger();
  private final Set<String> seen = ConcurrentHashMap.newKeySet();

  Run(InetSocketAddress address, long millis) {
    this.address = address;
    this.endMillis = nowMillis() + millis;
  }

  static long nowMillis() {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
  }

  InetSocketAddress address() {
    return address;
  }

  /** Returns the time until the deadline. An interrupted thread has none. */
  long millisLeft() {
    return Thread.currentThread().isInterrupted() ? 0 : endMillis - nowMillis();
  }

  void checkTime() {
    Violation.unless(millisLeft() > 0, "the time ran out");
  }

  void stalled() {
    stalls.incrementAndGet();
  }

  boolean hopeless() {
    return stalls.get() >= MAX_STALLS || millisLeft() <= 0;
  }

  void saw(Frame frame) {
    seen.add(frame.message().name());
    if (frame.fields().containsKey("code")) {
      seen.add(Code.nameOf(frame.number("code")));
    }
  }

  /** Returns the names of the messages and errors that have crossed the wire. */
  Set<String> seen() {
    return Set.copyOf(seen);
  }
}
