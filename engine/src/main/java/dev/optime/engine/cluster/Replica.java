package dev.optime.engine.cluster;

import static java.util.Objects.requireNonNull;

import dev.optime.engine.cluster.RaftEntry.Kind;
import dev.optime.engine.store.Folders;
import dev.optime.engine.store.ReplicaStore;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collection;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.statemachine.StateMachineStorage;
import org.apache.ratis.statemachine.TransactionContext;
import org.apache.ratis.statemachine.impl.BaseStateMachine;
import org.apache.ratis.util.LifeCycle;
import org.jspecify.annotations.Nullable;

/**
 * One member's copy of one shard, as the state machine that Ratis drives. The live store is only a
 * working copy: each start makes it anew from the latest snapshot, and Ratis replays the rest. So
 * the two can never disagree on where they stand. Thread-safe.
 */
final class Replica extends BaseStateMachine {
  /** Entries count as at least this, since each takes memory and time to replay. */
  private static final int ENTRY_BYTES = 2048;

  /** How many times the usual log may gather while a member is fetching the latest snapshot. */
  private static final int MAX_POSTPONEMENT = 16;

  /** Where a log begins on imported data, so that no other member can do without the snapshot. */
  private static final TermIndex SEEDED = TermIndex.valueOf(0, 1000);

  /** Moving a snapshot in is one rename. If it takes this long, that has failed. */
  private static final long MAX_PAUSE_NANOS = TimeUnit.SECONDS.toNanos(10);

  private static final CompletableFuture<Message> DONE =
      CompletableFuture.completedFuture(Message.EMPTY);

  /** What a replica tells its shard, on any thread. Neither may block. */
  interface Events {
    /** It may have become the leader. */
    void elected();

    /** Its disk has failed, or it has found a fault. */
    void failed(Throwable cause);
  }

  private final Path liveFolder;
  private final @Nullable Path seed;
  private final long snapshotBytes;
  private final Events events;

  private volatile @Nullable Snapshots snapshots;
  private volatile @Nullable Path inbox;
  private volatile @Nullable ReplicatedLog log;
  private volatile @Nullable Drainer drainer;
  private volatile Mark mark = Mark.EMPTY;
  private volatile boolean postponing;
  private volatile RaftServer.@Nullable Division division;
  private volatile long pausedNanos;

  /** Guarded by this. */
  private long bytesSinceSnapshot;

  private boolean withinRecord;
  private long reportedIndex;

  /** Makes a replica that starts from the store in {@code seed} if it has no snapshot yet. */
  Replica(Path liveFolder, @Nullable Path seed, long snapshotBytes, Events events) {
    this.liveFolder = liveFolder;
    this.seed = seed;
    this.snapshotBytes = snapshotBytes;
    this.events = events;
  }

  @Override
  public synchronized void initialize(RaftServer server, RaftGroupId group, RaftStorage storage)
      throws IOException {
    super.initialize(server, group, storage);
    division = server.getDivision(group);
    Snapshots found = new Snapshots(storage.getStorageDir().getStateMachineDir().toPath());
    snapshots = found;
    Path received = storage.getStorageDir().getTmpDir().toPath();
    inbox = received;
    Folders.delete(received);
    found.recoverReplacement();
    if (found.load() == null && seed != null) {
      found.create(SEEDED, Mark.EMPTY, folder -> ReplicaStore.copy(seed, folder));
    }
    Segments.dropIfBehind(storage.getStorageDir().getCurrentDir().toPath(), found.index());
    reinitialize();
  }

  /** Ratis has received a snapshot, and is about to move it in. */
  @Override
  public synchronized void pause() {
    getLifeCycle().transition(LifeCycle.State.PAUSING);
    closeStore();
    try {
      Folders.syncAll(requireNonNull(inbox)); // Ratis does not, and yet it drops its log.
    } catch (IOException e) {
      events.failed(e);
      throw new UncheckedIOException(e);
    }
    pausedNanos = System.nanoTime();
    getLifeCycle().transition(LifeCycle.State.PAUSED);
  }

  @Override
  public synchronized void reinitialize() throws IOException {
    getLifeCycle().transition(LifeCycle.State.STARTING);
    Path snapshot = snapshots().load();
    if (snapshot != null) {
      mark = Snapshots.markOf(snapshot);
      setLastAppliedTermIndex(requireNonNull(getLatestSnapshot()).getTermIndex());
    }
    drainer = new Drainer(liveFolder, snapshot, this::relieved, events::failed);
    reportedIndex = snapshots().index();
    bytesSinceSnapshot = 0;
    withinRecord = false;
    getLifeCycle().transition(LifeCycle.State.RUNNING);
  }

  @Override
  public synchronized CompletableFuture<Message> applyTransaction(TransactionContext context) {
    Drainer current = drainer;
    if (current == null) {
      return DONE; // The snapshot that is moving in covers the entry.
    }
    LogEntryProto logged = context.getLogEntry();
    try {
      apply(RaftEntry.decode(logged.getStateMachineLogEntry().getLogData()), current);
    } catch (IOException e) {
      events.failed(e);
      throw new UncheckedIOException(e);
    }
    updateLastAppliedTermIndex(logged.getTerm(), logged.getIndex());
    if (!withinRecord
        && bytesSinceSnapshot >= snapshotBytes * (postponing ? MAX_POSTPONEMENT : 1)) {
      snapshot(current);
    }
    return DONE;
  }

  /** Snapshots are taken aside. This only tells Ratis of a new one, so that it purges its log. */
  @Override
  public synchronized long takeSnapshot() {
    long index = snapshots().index();
    if (index <= reportedIndex) {
      return RaftLog.INVALID_LOG_INDEX;
    }
    reportedIndex = index;
    return index;
  }

  @Override
  public StateMachineStorage getStateMachineStorage() {
    return snapshots != null ? snapshots : super.getStateMachineStorage();
  }

  @Override
  public void notifyLeaderReady() {
    events.elected();
  }

  @Override
  public void notifyNotLeader(Collection<TransactionContext> pending) {
    endTenure("this member is no longer the leader");
  }

  @Override
  public void notifyLogFailed(Throwable cause, LogEntryProto entry) {
    events.failed(cause);
  }

  @Override
  public synchronized void close() {
    closeStore();
  }

  /**
   * Closes a group that has failed to start. Ratis would only forget it, and keep its folder
   * locked.
   */
  void abandon() {
    if (division != null) {
      division.close();
    }
  }

  /**
   * Deletes what broken transfers of snapshots have left, and notices one that failed to move in.
   */
  void tidy() throws IOException {
    if (getLifeCycleState() == LifeCycle.State.PAUSED
        && System.nanoTime() - pausedNanos > MAX_PAUSE_NANOS) {
      events.failed(new IOException("a snapshot could not be moved in"));
    }
    File[] received = requireNonNull(inbox).toFile().listFiles();
    if (received != null && received.length > 1) {
      TreeMap<Long, File> byAge = new TreeMap<>();
      Arrays.stream(received).forEach(each -> byAge.put(each.lastModified(), each));
      for (File stale : byAge.headMap(byAge.lastKey()).values()) {
        Folders.delete(stale.toPath());
      }
    }
  }

  /** Makes {@code next} the log that hears of its entries. */
  void follow(ReplicatedLog next) {
    log = next;
  }

  @Nullable Drainer drainer() {
    return drainer;
  }

  Roster roster() {
    return mark.roster();
  }

  long snapshotIndex() {
    return snapshots().index();
  }

  /** Says whether a member still needs the latest snapshot, which a new one would delete. */
  void postponeSnapshots(boolean needed) {
    postponing = needed;
  }

  private void apply(RaftEntry entry, Drainer current) {
    bytesSinceSnapshot += Math.max(ENTRY_BYTES, entry.body().size());
    Mark next = mark.after(entry);
    if (next == null) {
      return;
    }
    mark = next;
    if (entry.kind() == Kind.ROSTER) {
      return;
    }
    ReplicatedLog own = log;
    boolean ours = own != null && own.tenure == entry.tenure();
    if (own != null && !ours && own.started()) {
      // Before the store changes under an engine that does not know of it.
      endTenure("another tenure has started");
    }
    withinRecord = entry.kind() == Kind.PART;
    current.take(entry);
    if (own != null && ours) {
      own.applied(entry);
    }
  }

  private void snapshot(Drainer current) {
    bytesSinceSnapshot = 0;
    TermIndex last = getLastAppliedTermIndex();
    Mark then = mark;
    current.later(() -> snapshots().create(last, then, current.store::checkpoint));
  }

  private void relieved() {
    ReplicatedLog own = log;
    if (own != null) {
      own.relieved();
    }
  }

  private void closeStore() {
    endTenure("the replica is closing its store");
    Drainer current = drainer;
    drainer = null;
    if (current != null) {
      current.close();
    }
  }

  private void endTenure(String reason) {
    ReplicatedLog own = log;
    if (own != null) {
      own.end(new IOException(reason));
    }
  }

  private Snapshots snapshots() {
    return requireNonNull(snapshots);
  }
}
