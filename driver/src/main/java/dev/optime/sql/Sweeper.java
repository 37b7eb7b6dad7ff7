package dev.optime.sql;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.optime.Client;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.Range;
import java.lang.System.Logger.Level;
import java.util.Map;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Frees the storage of tables whose drop has committed. It is thread-safe.
 *
 * <p>The catalog lists such storage until it is gone, so any client can finish what another began,
 * and no name is used twice, so they cannot harm each other. It has a thread only while it works,
 * and needs one because a native drop waits for the transactions that still use the table.
 */
final class Sweeper {
  /** How long a commit waits for the sweep, so that a short program leaves nothing behind. */
  private static final long PATIENCE_MILLIS = 500;

  private final Client client;
  private final AtomicBoolean started = new AtomicBoolean();

  /** One sweep that has yet to start covers every drop so far, so no more are queued. */
  private final Executor executor =
      new ThreadPoolExecutor(
          0,
          1,
          PATIENCE_MILLIS,
          MILLISECONDS,
          new ArrayBlockingQueue<>(1),
          Sweeper::daemon,
          new ThreadPoolExecutor.DiscardPolicy());

  Sweeper(Client client) {
    this.client = client;
  }

  /** Looks, at the first call, for what other clients left. */
  void sweepOnce() {
    if (!started.getAndSet(true)) {
      executor.execute(this::sweep);
    }
  }

  void sweepAfterDrop() {
    CountDownLatch done = new CountDownLatch(1);
    executor.execute(
        () -> {
          sweep();
          done.countDown();
        });
    try {
      if (!done.await(PATIENCE_MILLIS, MILLISECONDS)) {
        log().log(Level.DEBUG, "a dropped table is being freed in the background");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void sweep() {
    try (Connection connection = client.connection()) {
      for (Map.Entry<String, byte[]> entry :
          connection.scan(Catalog.ENTRIES, Range.prefix(Catalog.DROPPED))) {
        if (free(entry.getKey().substring(Catalog.DROPPED.length()))) {
          connection.delete(Catalog.ENTRIES, entry.getKey());
        }
      }
    } catch (OptimeException e) {
      log().log(Level.DEBUG, "dropped tables are left for the next sweep", e);
    }
  }

  private boolean free(String storage) {
    try {
      client.admin().dropTable(storage);
      return true;
    } catch (OptimeException e) {
      log().log(Level.DEBUG, "could not free " + storage, e);
      return e.code() == ErrorCode.NO_SUCH_TABLE;
    }
  }

  private static Thread daemon(Runnable work) {
    Thread thread = new Thread(work, "optime-sql-sweeper");
    thread.setDaemon(true);
    return thread;
  }

  private static System.Logger log() {
    return System.getLogger(Sweeper.class.getName());
  }
}
