package dev.optime.engine;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;

/** Makes and ends a server's threads. */
record Threads(boolean daemon) {
  private static final long STOP_TIMEOUT_SECONDS = 10;

  ThreadFactory named(String name) {
    return new DefaultThreadFactory(name, daemon);
  }

  /** Ends a pool once its tasks have run, or within a bound. It keeps an interrupt for later. */
  static void finish(ExecutorService pool) {
    boolean interrupted = Thread.interrupted();
    pool.shutdown();
    try {
      if (!pool.awaitTermination(STOP_TIMEOUT_SECONDS, TimeUnit.SECONDS)) {
        pool.shutdownNow();
      }
    } catch (InterruptedException e) {
      interrupted = true;
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
