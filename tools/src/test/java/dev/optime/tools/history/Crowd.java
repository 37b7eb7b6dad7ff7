package dev.optime.tools.history;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.IntConsumer;

/** Threads that each run one task, and whose failures fail the test. One thread owns it. */
public final class Crowd implements AutoCloseable {
  private final List<CompletableFuture<Void>> tasks = new ArrayList<>();
  private volatile boolean stopping;

  /** Runs the task on so many threads, numbered from 0, and waits for them. */
  public static void run(int threads, IntConsumer task) {
    try (Crowd crowd = new Crowd()) {
      for (int i = 0; i < threads; i++) {
        int number = i;
        crowd.start(() -> task.accept(number));
      }
    }
  }

  /** Starts a thread that runs the task again and again, until the crowd closes. */
  public void repeat(Runnable task) {
    start(
        () -> {
          while (!stopping) {
            task.run();
          }
        });
  }

  private void start(Runnable task) {
    tasks.add(
        CompletableFuture.runAsync(
            task,
            runnable -> {
              Thread thread = new Thread(runnable, "crowd-" + tasks.size());
              thread.setDaemon(true);
              thread.start();
            }));
  }

  /** Lets the tasks that repeat end, without waiting for them. */
  public void stop() {
    stopping = true;
  }

  /** Waits for every thread, and throws if one failed. */
  @Override
  public void close() {
    stopping = true;
    try {
      CompletableFuture.allOf(tasks.toArray(CompletableFuture<?>[]::new)).join();
    } catch (CompletionException e) {
      throw new AssertionError("A thread failed: " + e.getCause(), e.getCause());
    }
  }
}
