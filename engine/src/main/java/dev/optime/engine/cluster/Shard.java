package dev.optime.engine.cluster;

import static java.util.Objects.requireNonNull;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.engine.log.Log;
import dev.optime.engine.store.MemberFolder;
import dev.optime.engine.store.Storage;
import dev.optime.engine.store.Store;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.security.SecureRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A shard that this member keeps: its replica, and the tenures that it has as the leader. A thread
 * of its own begins and ends those. Thread-safe.
 */
final class Shard implements Replica.Events {
  private static final Logger LOGGER = LoggerFactory.getLogger(Node.class);

  final int number;
  final Replica replica;

  private final Seat seat;
  private final BooleanSupplier lowOnSpace;
  private final Consumer<Throwable> onFault;
  private final SecureRandom random = new SecureRandom();
  private final AtomicBoolean reviewing = new AtomicBoolean();
  private final ExecutorService thread;

  private volatile @Nullable Group group;
  private volatile @Nullable ReplicatedLog log;
  private volatile boolean serving;
  private volatile boolean closing;
  private volatile @Nullable Throwable failure;

  private record Tenure(Log log, Store store) implements Storage {
    /** Does nothing, since the replica outlives the tenure. */
    @Override
    public void close() {}
  }

  Shard(int number, Seat seat, Node.Setup setup, MemberFolder folder, BooleanSupplier lowOnSpace) {
    this.number = number;
    this.seat = seat;
    this.lowOnSpace = lowOnSpace;
    this.onFault = setup.onFault();
    this.replica =
        new Replica(folder.live(number), folder.seed(number), setup.snapshotBytes(), this);
    this.thread = Executors.newSingleThreadExecutor(Daemons.named("optime-shard-" + number));
  }

  void started(Group joined) {
    group = joined;
    elected();
  }

  Group group() {
    return requireNonNull(group);
  }

  /** Returns whether it leads, and has an engine. */
  boolean serving() {
    ReplicatedLog current = log;
    return serving && current != null && !current.over();
  }

  /** Returns why it has to be started again, if it has to. */
  @Nullable Throwable failure() {
    return failure;
  }

  /** Begins or ends a tenure if that is due. Any thread. */
  @Override
  public void elected() {
    if (reviewing.compareAndSet(false, true)) {
      execute(
          () -> {
            reviewing.set(false);
            review();
          });
    }
  }

  @Override
  public void failed(Throwable cause) {
    if (failure == null) {
      failure = cause;
    }
    ReplicatedLog current = log;
    if (current != null) {
      current.end(cause);
    }
    if (cause instanceof Error) {
      onFault.accept(cause);
    }
  }

  /** Appends an empty record, so that Ratis finds out where each follower stands. */
  void nudge() {
    ReplicatedLog current = log;
    if (current != null && serving()) {
      current.barrier();
      current.flush();
    }
  }

  /** Answers the decided commits, and makes {@code member} the leader. If that fails it goes on. */
  CompletableFuture<?> handOver(String member) {
    CompletableFuture<@Nullable Void> done = new CompletableFuture<>();
    execute(
        () -> {
          transfer(member);
          done.complete(null);
          review();
        });
    return done;
  }

  /** Ends its tenure, leaves the lead to {@code successor} if there is one, and stops. */
  void close(@Nullable String successor) {
    closing = true;
    ReplicatedLog current = log;
    if (current != null && !serving) {
      current.end(new IOException("the member is stopping"));
    }
    execute(successor == null ? this::endTenure : () -> transfer(successor));
    Daemons.finish(thread);
    try {
      if (group != null) {
        group.stop();
      } else {
        replica.abandon();
      }
    } catch (IOException e) {
      LOGGER.warn("Could not stop shard {} cleanly: {}", number, e.getMessage());
    }
    replica.close();
  }

  private void transfer(String member) {
    endTenure();
    try {
      if (group().division.getInfo().isLeader()) {
        group().handOver(member);
      }
    } catch (IOException e) {
      LOGGER.warn("Could not hand shard {} over to {}: {}", number, member, e.getMessage());
    }
  }

  private void review() {
    ReplicatedLog current = log;
    if (current != null && current.over()) {
      endTenure();
    }
    Group joined = group;
    Drainer drainer = replica.drainer();
    if (log == null
        && !closing
        && failure == null
        && drainer != null
        && joined != null
        && joined.division.getInfo().isLeaderReady()) {
      beginTenure(joined, drainer);
    }
  }

  private void beginTenure(Group joined, Drainer drainer) {
    ReplicatedLog next =
        new ReplicatedLog(
            random.nextLong() | 1, joined::submit, drainer, lowOnSpace, new TenureListener());
    log = next;
    replica.follow(next);
    if (closing || failure != null || !next.start()) {
      endTenure();
      return;
    }
    try {
      seat.begin(new Tenure(next, drainer.store));
      serving = true;
      if (next.over()) {
        seat.halt(); // It ended while there was no engine to halt.
      }
    } catch (UncheckedIOException e) {
      if (!next.over()) {
        failed(e);
      }
    } catch (IOException e) {
      onFault.accept(
          new OptimeException(ErrorCode.INVALID_STATE, String.valueOf(e.getMessage()), e));
    }
  }

  private void endTenure() {
    serving = false;
    seat.end();
    ReplicatedLog current = log;
    if (current != null) {
      current.end(new IOException("the tenure is over"));
      log = null;
    }
  }

  private void execute(Runnable task) {
    try {
      thread.execute(
          () -> {
            try {
              task.run();
            } catch (RuntimeException | Error e) {
              onFault.accept(e);
            }
          });
    } catch (RejectedExecutionException closed) {
      // It has no tenure, and gets no more.
    }
  }

  private final class TenureListener implements Log.Listener {
    @Override
    public void progressed() {
      seat.progressed();
    }

    @Override
    public void failed(Throwable cause) {
      seat.halt();
      if (serving) {
        LOGGER.warn("No longer serving shard {}: {}", number, cause.getMessage());
        elected();
      }
    }
  }
}
