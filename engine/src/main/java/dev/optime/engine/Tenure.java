package dev.optime.engine;

import dev.optime.engine.entry.Courier;
import dev.optime.engine.net.Network;
import dev.optime.engine.net.Service;
import dev.optime.engine.session.Engine;
import dev.optime.engine.settings.Setting;
import dev.optime.engine.settings.Settings;
import dev.optime.engine.store.Storage;
import java.security.SecureRandom;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/**
 * One engine and its threads, for as long as its log takes records. When that ends, memory may hold
 * commits that the log does not. So the engine is dropped whole, with its sockets, and the next is
 * built from the store. The {@link Assembly} owns it.
 */
final class Tenure {
  private static final long MAINTENANCE_MILLIS = 50;
  private static final long STORE_TIMEOUT_MILLIS = 10_000;

  final Engine engine;
  final Service service;

  private final Storage storage;
  private final Consumer<Throwable> onFault;
  private final ExecutorService readers;
  private final ExecutorService hashers;
  private final ScheduledExecutorService maintenance;
  private volatile boolean halted;

  /** Builds an engine on storage whose store has caught up with its log. */
  Tenure(
      Blueprint blueprint,
      Storage storage,
      Network network,
      int shards,
      Consumer<Throwable> onFault) {
    this.storage = storage;
    this.onFault = onFault;
    Settings settings = blueprint.settings();
    Threads threads = blueprint.threads();
    readers =
        Executors.newFixedThreadPool(
            settings.intValue(Setting.STORE_READERS), threads.named("optime-reader"));
    hashers = Executors.newSingleThreadExecutor(threads.named("optime-hasher"));
    maintenance = Executors.newSingleThreadScheduledExecutor(threads.named("optime-maintenance"));
    service = network.newService(storage.log()::flush, this::broke);
    Engine.Parts parts =
        new Engine.Parts(
            storage.log(),
            storage.store(),
            blueprint.keepsData(),
            service.lanes(),
            Courier.DIRECT,
            guarded(readers),
            new SecureRandom(),
            blueprint.schemes(),
            System::nanoTime,
            guarded(hashers));
    engine = new Engine(parts, blueprint.options(shards));
  }

  /** Starts the engine's upkeep. */
  @SuppressWarnings("FutureReturnValueIgnored") // The task is guarded.
  void start() {
    engine.maintain(nowMillis()); // Recovery took time, which the first locks must not be aged by.

    maintenance.scheduleWithFixedDelay(
        () -> runGuarded(() -> engine.maintain(nowMillis())),
        MAINTENANCE_MILLIS,
        MAINTENANCE_MILLIS,
        TimeUnit.MILLISECONDS);
  }

  /** Makes sure that no client is told anything more. Any thread. */
  void halt() {
    halted = true;
    service.halt();
  }

  /** Aborts open transactions and answers decided commits, unless it has been halted. */
  void drain() throws InterruptedException {
    if (!halted) {
      service.drain(engine);
    }
  }

  /** Closes the sockets and ends the threads, after which nothing here uses the storage. */
  void close() {
    service.close();
    halted = true;
    Threads.finish(maintenance);
    Threads.finish(hashers);
    Threads.finish(readers);
  }

  /** Waits, within a bound, until the store has all that is durable now. */
  void awaitStore() {
    long durable = storage.log().durablePosition();
    long deadlineMillis = nowMillis() + STORE_TIMEOUT_MILLIS;
    while (storage.store().appliedPosition() < durable && nowMillis() < deadlineMillis) {
      storage.store().hurry();
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(1));
    }
  }

  long nowMillis() {
    return service.nowMillis();
  }

  private Executor guarded(ExecutorService pool) {
    return task -> {
      try {
        pool.execute(() -> runGuarded(task));
      } catch (RejectedExecutionException closed) {
        // The tenure is over, so nobody is waiting for the task.
      }
    };
  }

  private void runGuarded(Runnable task) {
    try {
      if (!halted) {
        task.run();
      }
    } catch (RuntimeException | Error e) {
      broke(e);
    }
  }

  private void broke(Throwable cause) {
    if (!halted) {
      halt();
      onFault.accept(cause);
    }
  }
}
