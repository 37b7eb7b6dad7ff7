package dev.optime.engine.cluster;

import java.util.concurrent.ExecutorService;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;

/** Makes and ends the cluster's own threads, which never keep a JVM alive. */
final class Daemons {
  /** Every task of theirs has a shorter bound of its own, unless the disk hangs. */
  private static final long STOP_TIMEOUT_SECONDS = 60;

  private Daemons() {}

  static ThreadFactory named(String name) {
    return task -> {
      Thread thread = new Thread(task, name);
      thread.setDaemon(true);
      return thread;
    };
  }

  /** Waits for a pool's tasks, and keeps an interrupt for later. */
  static void finish(ExecutorService pool) {
    boolean interrupted = Thread.interrupted();
    pool.shutdown();
    try {
      pool.awaitTermination(STOP_TIMEOUT_SECONDS, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      interrupted = true;
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
