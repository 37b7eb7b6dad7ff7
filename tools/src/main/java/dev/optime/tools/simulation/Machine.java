package dev.optime.tools.simulation;

import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Lane;
import dev.optime.engine.entry.Transaction;
import dev.optime.engine.log.Log;
import dev.optime.engine.log.SimulatedDisk;
import dev.optime.engine.scheme.Scheme;
import dev.optime.engine.session.Engine;
import dev.optime.engine.store.SimulatedStore;
import dev.optime.engine.transaction.Limits;
import dev.optime.engine.transaction.Worker;
import dev.optime.tools.simulation.Agenda.Strand;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/** A server on an agenda. Its methods only start things: they happen as the agenda steps. */
public final class Machine {
  /** The chances that an unsynced sector outlives a power cut. */
  private static final double[] SURVIVALS = {0, 0, 0.5, 1};

  private static final int[] STORE_PAGE_ROWS = {1, 2, Integer.MAX_VALUE, Integer.MAX_VALUE};

  /** A horizon goes from lanes to cache to entries, and each hop may take a round. */
  private static final int ROUNDS_TO_REST = 3;

  /**
   * What stays the same from boot to boot.
   *
   * @param delayedPercent how many messages to entries are held back, instead of run at once
   * @param schemes makes a scheme from its name
   */
  record Build(
      int lanes, int delayedPercent, Engine.Options options, Function<String, Scheme> schemes) {}

  private final Agenda agenda;
  private final Build build;
  private final SimulatedStore store;
  private final UnaryOperator<Log> logs;
  private SimulatedDisk disk;
  private Boot boot;

  /** All that a crash destroys. */
  private final class Boot {
    final Agenda.Group threads = agenda.group();
    final SlowCourier courier = new SlowCourier(agenda, threads, build.delayedPercent());
    final Strand maintenance = threads.strand();
    final SimulatedStorage storage;
    final Engine engine;
    long nowMillis;

    Boot(SimulatedDisk disk) {
      storage = new SimulatedStorage(agenda, disk, store, this::logProgressed);
      List<Lane> lanes = new ArrayList<>();
      while (lanes.size() < build.lanes()) {
        Strand loop = threads.strand();
        lanes.add(task -> loop.post(() -> runAsBatch(task)));
      }
      Engine.Parts parts =
          new Engine.Parts(
              logs.apply(storage.log),
              store,
              true,
              lanes,
              courier,
              read -> threads.strand().post(read),
              agenda.random(),
              build.schemes(),
              () -> 0,
              hash -> threads.strand().post(hash));
      engine = new Engine(parts, build.options());
    }

    private void runAsBatch(Runnable task) {
      task.run();
      storage.log.flush();
    }

    private void logProgressed() {
      engine.logProgressed();
    }
  }

  /** Boots on an empty disk. */
  Machine(Agenda agenda, Build build, SimulatedDisk disk) {
    this(agenda, build, disk, new SimulatedStore(), UnaryOperator.identity());
  }

  /** Boots on what the disk and the store hold. The engine gets its log through {@code logs}. */
  Machine(
      Agenda agenda,
      Build build,
      SimulatedDisk disk,
      SimulatedStore store,
      UnaryOperator<Log> logs) {
    this.store = store;
    this.logs = logs;
    this.agenda = agenda;
    this.build = build;
    this.disk = disk;
    store.limitPages(STORE_PAGE_ROWS[agenda.random().nextInt(STORE_PAGE_ROWS.length)]);
    boot = new Boot(disk);
  }

  /** Returns limits that, but for the time given, are out of a simulated client's reach. */
  static Limits limits(long idleTimeoutMillis) {
    int roomy = 1 << 20;
    return new Limits(
        roomy,
        roomy,
        roomy,
        roomy,
        idleTimeoutMillis,
        roomy,
        roomy,
        Long.MAX_VALUE,
        roomy,
        roomy,
        roomy,
        16 * roomy,
        16L * roomy,
        Long.MAX_VALUE,
        Long.MAX_VALUE,
        roomy,
        Long.MAX_VALUE);
  }

  /** Opens a socket to a lane of the seed's choice, and binds {@code tables} to 0, 1 and so on. */
  Link connect(List<String> tables, Runnable welcomed) {
    Engine engine = boot.engine;
    Worker worker = engine.workers().get(agenda.random().nextInt(build.lanes()));
    Runnable closed =
        () -> {
          throw new IllegalStateException("the server closed a socket that was in use");
        };
    return new Link(
        agenda,
        worker.lane(),
        (hello, peer) -> engine.accept(worker, hello, peer),
        tables,
        welcomed,
        closed);
  }

  /** Moves the clock on. The lanes and the maintenance thread each notice in their own time. */
  void pass(long millis) {
    Boot current = boot;
    current.nowMillis += millis;
    for (Worker worker : current.engine.workers()) {
      worker.lane().post(() -> worker.tick(current.nowMillis));
    }
    current.maintenance.post(() -> current.engine.maintain(current.nowMillis));
  }

  /** Has the store catch up with the log. */
  void apply() {
    boot.storage.apply();
  }

  /** Offers eviction to every entry. */
  void evict() {
    boot.maintenance.post(boot.engine::evictAll);
  }

  /**
   * Kills the process, perhaps by cutting the power, and recovers. Every task on the agenda is
   * dropped, so each link falls silent.
   */
  void crash() {
    agenda.clear();
    store.crash();
    disk = diskAfterCrash();
    boot = new Boot(disk);
  }

  /**
   * Boots another machine on what a crash of this one would leave. This one goes on until it is
   * killed, as a deposed leader does: nothing that it logs becomes durable any more.
   */
  Machine successor() {
    boot.storage.stop();
    return new Machine(agenda, build, diskAfterCrash(), store.flushedCopy(), logs);
  }

  /** Stops it for good, and leaves the rest of the agenda alone. */
  void kill() {
    boot.storage.stop();
    boot.threads.kill();
  }

  private SimulatedDisk diskAfterCrash() {
    int kind = agenda.random().nextInt(SURVIVALS.length + 1);
    return kind < SURVIVALS.length ? disk.reboot(agenda.random(), SURVIVALS[kind]) : disk;
  }

  /** Runs the agenda until the background work has caught up. The clock stands still. */
  void rest() {
    for (int round = 0; round < ROUNDS_TO_REST; round++) {
      agenda.settle();
      apply();
      pass(0);
    }
    agenda.settle();
  }

  /** Returns whether a crash now could take anything back. */
  boolean hasUnsyncedRecords() {
    return boot.storage.log.appendedPosition() > boot.storage.log.durablePosition();
  }

  /** Returns the engine of this boot, for looking at. */
  public Engine engine() {
    return boot.engine;
  }

  /**
   * Returns each entry of this boot, oldest first: evicted ones, and those that are no key, too.
   */
  public List<Entry> entries() {
    return List.copyOf(boot.courier.addressees);
  }

  /** Returns each transaction of this boot that has gone to an entry, ended or not. */
  public List<Transaction> transactions() {
    return List.copyOf(boot.courier.askers);
  }
}
