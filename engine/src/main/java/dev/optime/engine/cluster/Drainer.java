package dev.optime.engine.cluster;

import dev.optime.engine.store.ReplicaStore;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.apache.ratis.thirdparty.com.google.protobuf.CodedInputStream;
import org.jspecify.annotations.Nullable;

/**
 * Carries a replica's entries into its store on a thread of its own, so that no acknowledgement
 * waits for RocksDB. Tasks run in the order of the calls. Thread-safe.
 */
final class Drainer {
  /** Past this the leader's writers pause. */
  private static final int CONGESTED_BYTES = 16 << 20;

  /** Past this Ratis waits to apply more. */
  private static final int MAX_QUEUED_BYTES = 2 * CONGESTED_BYTES;

  private static final int TASK_BYTES = 256;

  /** How long changes may gather. The longer, the more rewrites of a key become one. */
  private static final long WINDOW_SECONDS = 5;

  /** Work on the store. */
  interface Task {
    void run() throws IOException;
  }

  final ReplicaStore store;

  private final ScheduledExecutorService thread =
      Executors.newSingleThreadScheduledExecutor(Daemons.named("optime-store-applier"));
  private final Semaphore room = new Semaphore(MAX_QUEUED_BYTES);
  private final AtomicBoolean hurried = new AtomicBoolean();
  private final Runnable onRelief;
  private final Consumer<Throwable> onFailure;
  private volatile boolean stopped;

  /** Whether it has been hurried again before it had caught up. */
  private volatile boolean lagging;

  /** The pieces of a record so far. The thread owns them. */
  private ByteString parts = ByteString.EMPTY;

  /** Opens a store in {@code folder}, as a copy of {@code checkpoint} if there is one. */
  @SuppressWarnings("FutureReturnValueIgnored") // The task reports its own failure.
  Drainer(Path folder, @Nullable Path checkpoint, Runnable onRelief, Consumer<Throwable> onFailure)
      throws IOException {
    this.store = ReplicaStore.open(folder, checkpoint, this::hurry);
    this.onRelief = onRelief;
    this.onFailure = onFailure;
    thread.scheduleWithFixedDelay(
        () -> attempt(store::write), WINDOW_SECONDS, WINDOW_SECONDS, TimeUnit.SECONDS);
  }

  /** Queues an entry that has taken effect, once there is room. */
  void take(RaftEntry entry) {
    int bytes = TASK_BYTES + entry.body().size();
    room.acquireUninterruptibly(bytes);
    thread.execute(
        () -> {
          attempt(() -> apply(entry));
          room.release(bytes);
          int queued = MAX_QUEUED_BYTES - room.availablePermits();
          // Entries are queued meanwhile, so the very moment that congestion ends can be missed.
          if (queued <= CONGESTED_BYTES && queued + bytes > CONGESTED_BYTES / 2) {
            onRelief.run();
          }
        });
  }

  boolean congested() {
    return lagging || MAX_QUEUED_BYTES - room.availablePermits() > CONGESTED_BYTES;
  }

  /** Writes all that is queued now, and then tells the store's position. */
  void catchUp(LongConsumer then) {
    later(
        () -> {
          store.write();
          then.accept(store.appliedPosition());
        });
  }

  void later(Task task) {
    try {
      thread.execute(() -> attempt(task));
    } catch (RejectedExecutionException closed) {
      // The store is gone, and whoever waits for it has been told.
    }
  }

  /** Drops what is queued, and closes the store. The Raft log still has it all. */
  void close() {
    stopped = true;
    Daemons.finish(thread);
    store.close();
  }

  private void hurry() {
    if (!hurried.compareAndSet(false, true)) {
      lagging = true;
    }
    later(
        () -> {
          store.write();
          hurried.set(false);
          if (lagging) {
            lagging = false;
            onRelief.run();
          }
        });
  }

  private void apply(RaftEntry entry) throws IOException {
    switch (entry.kind()) {
      case START -> parts = ByteString.EMPTY; // The last tenure may have ended within a record.
      case PART -> parts = parts.concat(entry.body());
      case LAST_PART -> {
        byte[] record = parts.concat(entry.body()).toByteArray();
        parts = ByteString.EMPTY;
        store.accept(record, 0, record.length);
      }
      case RECORDS -> {
        byte[] body = entry.body().toByteArray();
        CodedInputStream in = CodedInputStream.newInstance(body);
        while (!in.isAtEnd()) {
          int length = in.readRawVarint32();
          int offset = in.getTotalBytesRead();
          in.skipRawBytes(length);
          store.accept(body, offset, length);
        }
      }
      case ROSTER -> {}
    }
  }

  private void attempt(Task task) {
    try {
      if (!stopped) {
        task.run();
      }
    } catch (IOException | RuntimeException | Error e) {
      stopped = true;
      onFailure.accept(e);
    }
  }
}
