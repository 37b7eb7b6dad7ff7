package dev.optime.engine.session;

import dev.optime.engine.log.Log;
import dev.optime.engine.transaction.Load;
import dev.optime.engine.transaction.Worker;
import java.util.List;

/**
 * An engine's levels at about one moment. They are read without a word with any lane, so they can
 * be had from an engine that is stuck.
 *
 * @param transactions as of the lanes' last checks, which are at most a second apart
 * @param appended the position of the log's last record
 * @param durable the position up to which the log is on disk
 * @param stored the position up to which the store has the log's changes
 */
public record Vitals(
    Load transactions,
    int prepared,
    Memory cache,
    Memory history,
    Memory workspaces,
    long appended,
    long durable,
    long stored,
    boolean congested,
    boolean lowOnSpace) {

  /** Those of a server that has no engine. */
  public static final Vitals NONE =
      new Vitals(Load.NONE, 0, Memory.NONE, Memory.NONE, Memory.NONE, 0, 0, 0, false, false);

  /** One use of the heap. Its limit is {@link #UNLIMITED} if it has none. */
  public record Memory(long usedBytes, long limitBytes) {
    /** The limit of a use that has none. */
    public static final long UNLIMITED = Long.MAX_VALUE;

    private static final Memory NONE = new Memory(0, UNLIMITED);

    private Memory plus(Memory other) {
      return new Memory(
          usedBytes + other.usedBytes,
          Math.min(limitBytes, UNLIMITED - other.limitBytes) + other.limitBytes);
    }
  }

  /** Reads them. Any thread. */
  public static Vitals of(Engine engine) {
    List<Worker> workers = engine.workers();
    Engine.Options options = engine.options;
    long cacheLimit = engine.parts.storeKeepsData() ? options.cacheBytes() : Memory.UNLIMITED;
    long entryBytes = engine.usedBytes();
    long cacheBytes = Math.min(entryBytes, cacheLimit);
    Log log = engine.parts.log();
    // In this order, so that none seems to be ahead of the one that it follows.
    long stored = engine.parts.store().appliedPosition();
    long durable = log.durablePosition();
    long appended = log.appendedPosition();
    return new Vitals(
        workers.stream().map(Worker::load).reduce(Load.NONE, Load::plus),
        engine.prepared.count(),
        new Memory(cacheBytes, cacheLimit),
        new Memory(entryBytes - cacheBytes, options.historyBytes()),
        new Memory(workers.get(0).workspaceBytes(), engine.limits().workspaceBytes()),
        appended,
        durable,
        stored,
        log.congested(),
        log.lowOnSpace());
  }

  /** Returns the sums over two shards that one member leads. */
  public Vitals plus(Vitals other) {
    return new Vitals(
        transactions.plus(other.transactions),
        prepared + other.prepared,
        cache.plus(other.cache),
        history.plus(other.history),
        workspaces.plus(other.workspaces),
        appended + other.appended,
        durable + other.durable,
        stored + other.stored,
        congested || other.congested,
        lowOnSpace || other.lowOnSpace);
  }
}
