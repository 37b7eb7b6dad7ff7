package dev.optime.engine;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Waits for a server to notice that its disk has failed. */
final class Troubles {
  private Troubles() {}

  /** Returns what the server says once it has stopped serving. */
  static String await(Server server) {
    long deadline = System.nanoTime() + TimeUnit.MINUTES.toNanos(1);
    Health health = server.health();
    while (health.good()) {
      if (System.nanoTime() > deadline) {
        throw new AssertionError("the server is still serving");
      }
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(1));
      health = server.health();
    }
    return health.text();
  }
}
