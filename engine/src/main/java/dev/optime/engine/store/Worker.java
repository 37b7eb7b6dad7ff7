package dev.optime.engine.store;

import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A thread that runs one step whenever it is woken. Any thread may wake it. */
final class Worker {
  /** What a step returns if only {@link #wake} should bring on the next. */
  static final long UNTIL_WOKEN = Long.MAX_VALUE;

  interface Step {
    /** Does some work, and returns how many nanoseconds may pass before the next step. */
    long run() throws Exception;
  }

  private final String name;
  private @Nullable Thread thread; // Owned by whoever starts and stops it.
  private volatile @Nullable Thread sleeper;
  private volatile boolean woken;
  private volatile boolean stopping;

  Worker(String name) {
    this.name = name;
  }

  /** Runs {@code step} until {@link #stop}, and then {@code last}. A failure ends the thread. */
  void start(Step step, Step last, Consumer<Throwable> onFailure) {
    thread =
        new Thread(
            () -> {
              try {
                while (!stopping) {
                  woken = false;
                  sleep(step.run());
                }
                last.run();
              } catch (Throwable e) {
                onFailure.accept(e);
              }
            },
            name);
    thread.setDaemon(true);
    thread.start();
  }

  /** Makes sure that a step starts after this call. It makes no system call if one is running. */
  void wake() {
    if (!woken) {
      woken = true;
      LockSupport.unpark(sleeper);
    }
  }

  /** Returns whether {@link #wake} has been called since the current step began. */
  boolean woken() {
    return woken;
  }

  private void sleep(long nanos) {
    sleeper = Thread.currentThread();
    if (!woken && !stopping) {
      // Waking too early is harmless: the step finds nothing to do.
      if (nanos == UNTIL_WOKEN) {
        LockSupport.park(this);
      } else {
        LockSupport.parkNanos(this, nanos);
      }
    }
    sleeper = null;
  }

  /** Waits for the thread to end, through interrupts too: its files are about to be closed. */
  void stop() {
    stopping = true;
    LockSupport.unpark(thread);
    boolean interrupted = false;
    while (thread != null && thread.isAlive()) {
      try {
        thread.join();
      } catch (InterruptedException e) {
        interrupted = true;
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
