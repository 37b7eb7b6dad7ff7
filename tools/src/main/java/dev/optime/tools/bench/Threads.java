package dev.optime.tools.bench;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** A load of blocking clients, with a thread for each. One thread starts and closes it. */
public final class Threads implements Load {
  /** A client that blocks. One thread uses it at a time. */
  public interface Worker {
    /** Commits work for as long as the turn is open. */
    void work(Turn turn) throws Exception;

    /** Lets go of its connection. */
    default void disconnect() {}
  }

  /** A client that runs one transaction at a time. */
  public interface Session extends Worker {
    /** Tries the work until it commits, and returns how many attempts that took. */
    int commit(Work work) throws Exception;

    @Override
    default void work(Turn turn) throws Exception {
      long startNanos = turn.nextStart(System.nanoTime());
      while (turn.await(startNanos)) {
        Work work = turn.next();
        startNanos = turn.nextStart(turn.committed(work, commit(work), startNanos));
      }
    }
  }

  /** More attempts than this at one transaction mean that a peer is not making progress. */
  public static final int MAX_ATTEMPTS = 1_000_000;

  private final List<Worker> workers = new ArrayList<>();
  private final ExecutorService threads;

  private Threads(int count) {
    threads = Executors.newFixedThreadPool(count, task -> new Thread(task, "optime-bench-client"));
  }

  /** Connects {@code count} clients. */
  public static Load of(int count, Callable<? extends Worker> connect) throws Exception {
    Threads load = new Threads(count);
    try {
      for (int i = 0; i < count; i++) {
        load.workers.add(connect.call());
        // A pool makes a thread for each of its first tasks, which should not happen in a turn.
        load.threads.execute(() -> {});
      }
      return load;
    } catch (Exception e) {
      load.close();
      throw e;
    }
  }

  @Override
  public int clients() {
    return workers.size();
  }

  @Override
  public void start(Turn turn) {
    for (Worker worker : workers) {
      threads.execute(
          () -> {
            try {
              worker.work(turn);
              turn.leave();
            } catch (Exception | Error e) {
              turn.fail(e);
            }
          });
    }
  }

  @Override
  public void close() {
    threads.shutdown();
    workers.forEach(Worker::disconnect);
  }
}
