package dev.optime.engine;

import static java.util.Objects.requireNonNull;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.engine.Settings.Setting;
import dev.optime.engine.entry.Courier;
import dev.optime.engine.log.Disk;
import dev.optime.engine.log.Log;
import dev.optime.engine.net.Network;
import dev.optime.engine.scheme.Scheme;
import dev.optime.engine.session.Engine;
import dev.optime.engine.store.Storage;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The parts of a running server and their threads. A failed disk or a broken invariant stops them
 * all: memory may then hold commits that the log does not, and only recovery can tell which.
 */
final class Assembly implements Log.Listener {
  private static final Logger LOGGER = LoggerFactory.getLogger(Server.class);
  private static final long MAINTENANCE_MILLIS = 50;
  private static final long STOP_TIMEOUT_SECONDS = 10;

  private final long startNanos = System.nanoTime();
  private final AtomicReference<@Nullable OptimeException> fault = new AtomicReference<>();
  private final CountDownLatch stopped = new CountDownLatch(1);
  private final boolean daemon;
  private final ScheduledExecutorService maintenance;

  /** Set in this order by {@link #start}, which may fail at any point. */
  private volatile @Nullable Storage storage;

  private volatile @Nullable ExecutorService readers;
  private volatile @Nullable Network network;
  private volatile @Nullable Engine engine;

  Assembly(boolean daemon) {
    this.daemon = daemon;
    this.maintenance = Executors.newSingleThreadScheduledExecutor(threads("optime-maintenance"));
  }

  /** Recovers {@code folder}, or runs in memory if that is null, and builds the engine. */
  synchronized Engine start(
      @Nullable Path folder,
      Disk disk,
      Settings settings,
      String mainScheme,
      Function<String, Scheme> schemes)
      throws IOException {
    Storage opened = folder == null ? Storage.memoryOnly() : Storage.open(folder, disk, this);
    storage = opened;
    ExecutorService pool =
        Executors.newFixedThreadPool(
            settings.intValue(Setting.STORE_READERS), threads("optime-reader"));
    readers = pool;
    Network loops =
        new Network(
            settings.intValue(Setting.EVENT_LOOPS),
            threads("optime-loop"),
            opened.log(),
            this::broke);
    network = loops;
    Engine.Parts parts =
        new Engine.Parts(
            opened.log(),
            opened.store(),
            folder != null,
            loops.lanes(),
            Courier.DIRECT,
            task -> pool.execute(guarded(task)),
            new SecureRandom(),
            schemes);
    Engine built = new Engine(parts, settings.options(mainScheme));
    engine = built;
    return built;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The task is guarded.
  synchronized InetSocketAddress listen(Engine started, InetSocketAddress address)
      throws IOException {
    started.maintain(nowMillis()); // Recovery took time, which the first locks must not be aged by.
    InetSocketAddress bound = requireNonNull(network).listen(started, address, this::nowMillis);
    maintenance.scheduleWithFixedDelay(
        guarded(() -> started.maintain(nowMillis())),
        MAINTENANCE_MILLIS,
        MAINTENANCE_MILLIS,
        TimeUnit.MILLISECONDS);
    return bound;
  }

  @Override
  public void progressed() {
    Engine running = engine;
    if (running != null) {
      running.logProgressed();
    }
  }

  @Override
  public void failed(Throwable cause) {
    halt(new OptimeException(ErrorCode.STORAGE, "the disk failed: " + cause.getMessage(), cause));
  }

  synchronized void stop() {
    if (stopped.getCount() == 0) {
      return;
    }
    boolean interrupted = Thread.interrupted();
    try {
      if (network != null && engine != null && fault.get() == null) {
        network.drain(engine);
      }
    } catch (InterruptedException e) {
      interrupted = true;
    }
    interrupted |= finish(maintenance);
    if (network != null) {
      network.close();
    }
    if (readers != null) {
      interrupted |= finish(readers);
    }
    try {
      if (storage != null) {
        storage.close();
      }
    } finally {
      stopped.countDown();
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  void awaitStop() throws InterruptedException {
    stopped.await();
    OptimeException cause = fault.get();
    if (cause != null) {
      throw new OptimeException(cause.code(), String.valueOf(cause.getMessage()), cause);
    }
  }

  /** Waits, within a bound, until the store has all that is durable now. */
  void awaitStore() {
    Storage open = requireNonNull(storage);
    long durable = open.log().durablePosition();
    long deadlineMillis = nowMillis() + TimeUnit.SECONDS.toMillis(STOP_TIMEOUT_SECONDS);
    while (open.store().appliedPosition() < durable && nowMillis() < deadlineMillis) {
      open.store().hurry();
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(1));
    }
  }

  long nowMillis() {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startNanos);
  }

  private void broke(Throwable cause) {
    halt(new OptimeException(ErrorCode.INTERNAL, "an internal fault: " + cause, cause));
  }

  private void halt(OptimeException cause) {
    if (fault.compareAndSet(null, cause)) {
      if (network != null) {
        network.halt();
      }
      LOGGER.error("Stopping after {}", cause.getMessage(), cause.getCause());
      new Thread(this::stop, "optime-stop").start();
    }
  }

  private ThreadFactory threads(String name) {
    return new DefaultThreadFactory(name, daemon);
  }

  private Runnable guarded(Runnable task) {
    return () -> {
      try {
        task.run();
      } catch (RuntimeException | Error e) {
        broke(e);
      }
    };
  }

  /** Ends a pool, and returns whether the wait for it was interrupted. */
  private static boolean finish(ExecutorService pool) {
    pool.shutdown();
    try {
      if (!pool.awaitTermination(STOP_TIMEOUT_SECONDS, TimeUnit.SECONDS)) {
        pool.shutdownNow();
      }
      return false;
    } catch (InterruptedException e) {
      return true;
    }
  }
}
