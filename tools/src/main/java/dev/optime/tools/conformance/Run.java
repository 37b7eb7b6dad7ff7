package dev.optime.tools.conformance;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/** What the sockets of one run share: the server, the time left, and what was seen. Thread-safe. */
final class Run {
  /** The longest wait for any one thing. */
  static final long PATIENCE_MILLIS = 10_000;

  /** After so many waits that came to nothing, more checks would only cost more time. */
  private static final int MAX_STALLS = 8;

  private static final int MAX_REDIRECTS = 4;
  private static final long RETRY_MILLIS = 100;

  private volatile Endpoint server;
  private final long endMillis;
  private final AtomicInteger stalls = new AtomicInteger();
  private final Set<String> seen = ConcurrentHashMap.newKeySet();

  Run(Endpoint server, long millis) {
    this.server = server;
    this.endMillis = nowMillis() + millis;
  }

  static long nowMillis() {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
  }

  Endpoint server() {
    return server;
  }

  /**
   * Follows redirections from {@code start}, and waits out an election. The kit then goes there.
   */
  void findLeader(Endpoint start, String database) {
    for (long end = nowMillis() + PATIENCE_MILLIS; nowMillis() < end; pause()) {
      Endpoint member = start;
      for (int i = 0; i < MAX_REDIRECTS; i++) {
        try (Wire wire = new Wire(this, member)) {
          Frame answer = wire.ask(0, "HELLO 1 1 0 " + database);
          if (answer.message() == Message.WELCOME) {
            wire.send(0, "GOODBYE");
            server = member;
            return;
          }
          String leader = (String) answer.fields().getOrDefault("leader", "");
          if (leader.isEmpty()) {
            break;
          }
          member = member.at(leader);
        }
      }
    }
    throw new Violation("12.1", "no member leads");
  }

  /** Waits a little before another try, if there is time for one. */
  void pause() {
    checkTime();
    LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(RETRY_MILLIS));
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
