package dev.optime.engine.transaction;

import dev.optime.ErrorCode;
import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Cache;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Guard;
import dev.optime.engine.entry.Lane;
import dev.optime.engine.entry.Prefetch;
import dev.optime.engine.insight.Counts;
import dev.optime.engine.insight.Meter;
import dev.optime.engine.log.Log;
import dev.optime.wire.Reply.Failure;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * What the handlers of one lane share: the list of those that are open, the time, and the wait for
 * the disk. The lane owns it, except where a method says otherwise. A stream waits here for one
 * thing at a time, which bounds the queues.
 */
public final class Worker {
  private static final long MAX_IDLE_CHECK_MILLIS = 1000;

  static final Failure ABORTED_BY_OPERATOR =
      new Failure(ErrorCode.CANCELLED, "aborted by an operator");

  /** For the sessions of its lane. */
  public final Prefetch prefetch = new Prefetch();

  final Sequencer sequencer;
  final Limits limits;
  final Budget workspaces;
  private long maxPettyBytes;
  final Meter meter;
  private final Log log;
  private final Lane lane;
  private final Cache cache;
  private final List<Worker> crew;

  private final Waiters awaitingDisk = new Waiters();
  private final Map<Handler, Runnable> awaitingRoom = new LinkedHashMap<>();
  private volatile boolean awaitingLog;

  private @Nullable Handler oldest;
  private @Nullable Handler youngest;
  private int timedHandlers;
  private long pettyBytes;

  /** At most one for each database, since its gate is closed meanwhile. */
  final List<Drain> drains = new ArrayList<>();

  /** The guards of ended transactions whose marks still bind an older writer, by stamp. */
  private final Waiters lingering = new Waiters();

  private volatile Load load = Load.NONE;
  private volatile long horizon;
  private volatile long writerHorizon;
  private long nowMillis;
  private long nextIdleCheckMillis;

  private Worker(
      Lane lane, List<Worker> crew, Sequencer sequencer, Cache cache, Limits limits, Meter meter) {
    this.crew = crew;
    this.meter = meter;
    this.workspaces = crew.isEmpty() ? new Budget(limits.workspaceBytes()) : crew.get(0).workspaces;
    this.cache = cache;
    this.lane = lane;
    this.sequencer = sequencer;
    this.log = sequencer.log;
    this.limits = limits;
  }

  /** Makes one worker for each lane. Their time starts at 0, and {@code nanos} only measures. */
  public static List<Worker> crew(
      List<? extends Lane> lanes,
      Sequencer sequencer,
      Cache cache,
      Limits limits,
      LongSupplier nanos) {
    List<Worker> workers = new ArrayList<>();
    List<Worker> crew = Collections.unmodifiableList(workers);
    for (Lane lane : lanes) {
      workers.add(new Worker(lane, crew, sequencer, cache, limits, new Meter(nanos)));
    }
    workers.forEach(worker -> worker.maxPettyBytes = worker.workspaces.pettyBytes(lanes.size()));
    return crew;
  }

  /** Returns every worker of the server. Any thread. */
  List<Worker> crew() {
    return crew;
  }

  /** Returns what it has counted. Any thread. */
  public Counts counts() {
    return meter.counts();
  }

  /** Returns its transactions as of the last check for idle ones. Any thread. */
  public Load load() {
    return load;
  }

  /** Returns what all workers' workspaces have drawn on their shared budget. Any thread. */
  public long workspaceBytes() {
    return workspaces.usedBytes();
  }

  /** Returns its lane. Any thread. */
  public Lane lane() {
    return lane;
  }

  /** Returns the time of the last {@link #tick}. */
  public long nowMillis() {
    return nowMillis;
  }

  /**
   * Returns a stamp at or before the start of every transaction here, now or to come. Any thread.
   */
  public long horizon() {
    return horizon;
  }

  /** The same as {@link #horizon}, for the transactions that may write. */
  public long writerHorizon() {
    return writerHorizon;
  }

  /** Runs {@code then}, within this call if it can, once the log is durable to {@code position}. */
  public void whenDurable(long position, Runnable then) {
    if (position > log.durablePosition() && !listen(position)) {
      awaitingDisk.add(position, then);
    } else {
      then.run();
    }
  }

  /** Tells it that the log has made progress. Any thread. */
  public void logProgressed() {
    if (awaitingLog) {
      lane.post(this::releaseWaiters);
    }
  }

  /** Tells it the time, which it should hear several times a second. */
  public void tick(long nowMillis) {
    this.nowMillis = nowMillis;
    meter.tick(nowMillis);
    if (nowMillis >= nextIdleCheckMillis) {
      nextIdleCheckMillis =
          nowMillis + Math.min(MAX_IDLE_CHECK_MILLIS, limits.idleTimeoutMillis() / 4);
      checkOpen();
    }
    if (timedHandlers > 0) {
      forEachOpen(open -> reportWait(open, nowMillis));
    }
    drains.forEach(Drain::doomIfDue);
    Handler writer = oldest;
    while (writer != null && writer.readOnly()) {
      writer = writer.younger;
    }
    writerHorizon = writer == null ? sequencer.clock.now() : writer.beginStamp;
    horizon = oldest == null ? writerHorizon : oldest.beginStamp;
    long everyWriter = crew.stream().mapToLong(Worker::writerHorizon).min().orElseThrow();
    lingering.runUpTo(everyWriter);
  }

  /** Aborts the transactions that began at or before {@code stamp}. */
  public void abortUpTo(long stamp, Failure reason) {
    for (Handler open = oldest; open != null && open.beginStamp <= stamp; open = open.younger) {
      open.transaction.doom(reason);
    }
  }

  /** Aborts a transaction for an operator. Returns false if it is not open here. */
  public boolean abort(long serial) {
    for (Handler open = oldest; open != null; open = open.younger) {
      if (open.transaction.serial() == serial) {
        open.fail(ABORTED_BY_OPERATOR);
        return true;
      }
    }
    return false;
  }

  /** Returns how many transactions here are suspended behind another. */
  public int waitingTransactions() {
    return awaitedEntries().size();
  }

  /** Returns the entry on which each of those transactions is suspended. */
  public List<Entry> awaitedEntries() {
    List<Entry> entries = new ArrayList<>();
    for (Handler open = oldest; open != null; open = open.younger) {
      Access access = open.transaction.waiting();
      if (access != null && open.transaction.undecided()) {
        entries.add(access.entry());
      }
    }
    return entries;
  }

  /** Returns whether the log or the cache has no room for commits just now. */
  boolean congested() {
    return log.congested() || cache.overrun();
  }

  void whenRoomy(Handler handler, Runnable then) {
    awaitingRoom.put(handler, then);
    awaitingLog = true;
    if (!congested()) {
      lane.post(this::releaseWaiters);
    }
  }

  /** Visits the open transactions, oldest first. The action must not end any. */
  void forEachOpen(Consumer<Handler> action) {
    for (Handler open = oldest; open != null; open = open.younger) {
      action.accept(open);
    }
  }

  /** Removes a guard once no writer that began before {@code stamp} is open. */
  void linger(Guard guard, long stamp) {
    cache.charge(guard.weightBytes());
    lingering.add(
        stamp,
        () -> {
          guard.remove();
          cache.charge(-guard.weightBytes());
        });
  }

  void opened(Handler handler) {
    timedHandlers += handler.scheme.timed() ? 1 : 0;
    handler.older = youngest;
    if (youngest == null) {
      oldest = handler;
    } else {
      youngest.younger = handler;
    }
    youngest = handler;
  }

  /** Counts what a workspace has below its next step, since very many small ones add up. */
  @Nullable Failure chargePetty(int bytes) {
    pettyBytes += bytes;
    return bytes > 0 && pettyBytes > maxPettyBytes ? workspaces.refusal() : null;
  }

  void closed(Handler handler) {
    pettyBytes -= handler.workspace.pettyBytes;
    timedHandlers -= handler.scheme.timed() ? 1 : 0;
    if (handler.older == null) {
      oldest = handler.younger;
    } else {
      handler.older.younger = handler.younger;
    }
    if (handler.younger == null) {
      youngest = handler.older;
    } else {
      handler.younger.older = handler.older;
    }
    handler.older = null;
    handler.younger = null;
    if (!awaitingRoom.isEmpty()) {
      awaitingRoom.remove(handler); // No budget counts its workspace any longer.
    }
    if (!drains.isEmpty()) {
      drains.removeIf(drain -> drain.endsWith(handler));
    }
  }

  /** Asks to hear of the log's progress, and returns whether it got to the position first. */
  private boolean listen(long position) {
    if (awaitingLog) {
      return false;
    }
    awaitingLog = true;
    return position <= log.durablePosition();
  }

  private void releaseWaiters() {
    awaitingDisk.runUpTo(log.durablePosition());
    if (!awaitingRoom.isEmpty() && !congested()) {
      List<Runnable> released = List.copyOf(awaitingRoom.values());
      awaitingRoom.clear();
      released.forEach(Runnable::run);
    }
    awaitingLog = !awaitingDisk.isEmpty() || !awaitingRoom.isEmpty();
  }

  /** Tells a scheme with time limits that its transaction is still waiting. */
  private static void reportWait(Handler open, long nowMillis) {
    Access access = open.transaction.waiting();
    if (access != null && open.scheme.timed()) {
      access
          .entry()
          .post(
              entry -> {
                if (access.suspended()) {
                  open.scheme.waited(access, nowMillis);
                }
              });
    }
  }

  /** Aborts the idle transactions, and publishes the load. */
  private void checkOpen() {
    int count = 0;
    int waiting = 0;
    for (Handler open = oldest; open != null; open = open.younger) {
      count++;
      waiting += open.suspension() == null ? 0 : 1;
      // A branch may be idle while its transaction is not. Its router knows.
      if (nowMillis - limits.idleTimeoutMillis() > open.idleSinceMillis && open.branch == null) {
        open.transaction.doom(limits.idleFailure());
      }
    }
    load = new Load(count, waiting, oldest == null ? 0 : nowMillis - oldest.beginMillis);
  }
}
