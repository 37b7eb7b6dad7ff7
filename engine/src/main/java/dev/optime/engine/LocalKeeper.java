package dev.optime.engine;

import dev.optime.ErrorCode;
import dev.optime.engine.log.Log;
import dev.optime.engine.store.Storage;
import dev.optime.wire.Reply;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The keeper of a single server. When the disk fails it ends the tenure, and recovers the folder as
 * a start would, once a second until that works. Thread-safe.
 */
final class LocalKeeper implements Keeper, Log.Listener {
  private static final Logger LOGGER = LoggerFactory.getLogger(Server.class);
  private static final long RETRY_MILLIS = 1000;

  /** Opens the storage. Only the first time may it make a new folder. */
  interface Opener {
    Storage open(Log.Listener listener, boolean first) throws IOException;
  }

  private final Opener opener;
  private final Stage stage;
  private final Consumer<Throwable> onFault;
  private final ScheduledThreadPoolExecutor mender;
  private volatile String trouble = "the server is starting or stopping";

  /** Guarded by this. */
  private @Nullable Storage storage;

  private boolean opened;
  private boolean stopped;

  LocalKeeper(Opener opener, Stage stage, Threads threads, Consumer<Throwable> onFault) {
    this.opener = opener;
    this.stage = stage;
    this.onFault = onFault;
    mender = new ScheduledThreadPoolExecutor(1, threads.named("optime-mender"));
    mender.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
  }

  @Override
  public synchronized void start() throws IOException {
    storage = opener.open(this, !opened);
    opened = true;
    stage.begin(0, 1, storage, (engine, service) -> service.serveClients(engine));
  }

  @Override
  public void progressed() {
    stage.logProgressed(0);
  }

  @Override
  public void failed(Throwable cause) {
    if (!(cause instanceof IOException || cause instanceof UncheckedIOException)) {
      stage.halt(0);
      onFault.accept(cause);
      return;
    }
    note(cause);
    stage.halt(0);
    later(this::closeAndMend, 0);
  }

  @Override
  public Reply absence() {
    return new Reply.Failure(ErrorCode.STORAGE, trouble);
  }

  @Override
  public Health health() {
    return stage.tenure(0) != null ? Health.SERVING : new Health(false, trouble);
  }

  @Override
  public void stop() {
    synchronized (this) {
      stopped = true;
      close();
    }
    Threads.finish(mender);
  }

  private synchronized void closeAndMend() {
    stage.halt(0);
    close();
    later(this::mend, RETRY_MILLIS);
  }

  private synchronized void mend() {
    if (stopped || storage != null) {
      return;
    }
    try {
      start();
      LOGGER.warn("The disk works again, and the server is serving");
    } catch (IOException | UncheckedIOException e) {
      note(e);
      closeAndMend();
    }
  }

  private synchronized void close() {
    stage.end(0);
    if (storage != null) {
      storage.close();
      storage = null;
    }
  }

  private void note(Throwable cause) {
    String text = "the disk failed: " + cause.getMessage();
    boolean news = stage.tenure(0) != null; // Each failed attempt at recovery has other words.
    trouble = text;
    if (news) {
      LOGGER.error("Serving nothing until the data folder can be recovered, because {}", text);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The task reports its own faults.
  private void later(Runnable task, long delayMillis) {
    Runnable guarded =
        () -> {
          try {
            task.run();
          } catch (RuntimeException | Error e) {
            onFault.accept(e);
          }
        };
    try {
      mender.schedule(guarded, delayMillis, TimeUnit.MILLISECONDS);
    } catch (RejectedExecutionException stopping) {
      // The next start recovers the folder.
    }
  }
}
