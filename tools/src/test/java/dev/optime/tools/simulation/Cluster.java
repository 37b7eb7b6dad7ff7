package dev.optime.tools.simulation;

import dev.optime.engine.access.Origin;
import dev.optime.engine.log.Log;
import dev.optime.engine.log.SimulatedDisk;
import dev.optime.engine.session.Conversation;
import dev.optime.engine.session.Peer;
import dev.optime.engine.session.Residue;
import dev.optime.engine.session.Room;
import dev.optime.engine.shard.Gateway;
import dev.optime.engine.shard.Router;
import dev.optime.engine.shard.Wire;
import dev.optime.engine.store.SimulatedStore;
import dev.optime.engine.transaction.Limits;
import dev.optime.wire.Request;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * Shards and routers on one agenda. A shard's replicas are one disk, which each leader leaves to
 * the next, so Raft itself is not played.
 */
final class Cluster implements Host.Server {
  final Network network;

  private final Agenda agenda;
  private final Dice dice;
  private final Tally tally;
  private final Limits limits;
  private final Tampering tampering;
  private final Runnable onTakeover;
  private final List<Shard> shards = new ArrayList<>();
  private final List<Gate> gates = new ArrayList<>();

  /** The seams through which a bug can be planted. */
  interface Tampering {
    Tampering NONE = new Tampering() {};

    default Wire.Dialer dialer(Wire.Dialer sound, Cluster cluster) {
      return sound;
    }

    default Log log(Log local) {
      return new LeadersLog(local);
    }
  }

  private static final class Shard {
    Leader leader;
    long electedMillis;

    /** The leader before, while it has yet to learn that it is none. */
    Leader deposed;

    long deposedUntilMillis;
  }

  /** A process with one router. */
  private final class Gate {
    final Agenda.Group threads = agenda.group();
    final Station station = new Station(threads.strand()::post, network::nowMillis);
    final Link link;
    Router router;

    Gate(Runnable welcomed, Runnable closed) {
      link = new Link(agenda, station.lane, this::greet, Host.TABLES, welcomed, closed);
    }

    private Conversation greet(Request.Hello hello, Peer peer) {
      Gateway gateway =
          new Gateway(
              shards.size(),
              station.lane,
              dialer(station),
              limits,
              new Room(limits, null),
              station::nowMillis);
      router = new Router(gateway, hello, Origin.LOCAL, peer);
      gates.add(this);
      return router;
    }

    /** A router closes all its links when it ends. */
    boolean ended() {
      return station.ends.isEmpty();
    }

    void tick() {
      station.lane.post(router::tick);
      station.tick();
    }

    void kill() {
      tally.count("router killed");
      threads.kill();
      station.die();
      link.hangUp(dice.oneIn(2));
    }
  }

  /** Runs {@code onTakeover} whenever a shard has lost what was not durable. */
  Cluster(
      Agenda agenda,
      int count,
      Machine.Build build,
      Tampering tampering,
      Runnable onTakeover,
      Tally tally) {
    this.agenda = agenda;
    this.tampering = tampering;
    this.onTakeover = onTakeover;
    this.tally = tally;
    dice = new Dice(agenda.random());
    limits = build.options().limits();
    network = new Network(agenda, this::locate, tally);
    UnaryOperator<Log> logs = tampering::log;
    for (int number = 0; number < count; number++) {
      Machine machine = new Machine(agenda, build, new SimulatedDisk(), new SimulatedStore(), logs);
      Shard shard = new Shard();
      shard.leader = new Leader(machine, number, count, this::dialer, dice);
      shards.add(shard);
    }
  }

  @Override
  public Link connect(Runnable welcomed, Runnable closed) {
    return new Gate(welcomed, closed).link;
  }

  int size() {
    return shards.size();
  }

  Machine machine(int shard) {
    return shards.get(shard).leader.machine;
  }

  List<Machine> machines() {
    return shards.stream().map(shard -> shard.leader.machine).toList();
  }

  /** Moves all clocks on. Each lane notices in its own time. */
  void pass(int millis) {
    network.pass(millis);
    for (Shard shard : shards) {
      if (network.nowMillis() >= shard.deposedUntilMillis) {
        killDeposed(shard);
      }
      if (shard.deposed != null) {
        shard.deposed.pass(millis);
      }
      if (elected(shard)) {
        shard.leader.pass(millis);
      }
    }
    gates.removeIf(Gate::ended);
    gates.forEach(Gate::tick);
  }

  /** Kills a shard's leader. The next is there at once, or after an election. */
  void crash(int number) {
    tally.count("shard crashed");
    Shard shard = shards.get(number);
    replaceLeader(number).kill();
    shard.electedMillis = network.nowMillis() + dice.any(0, 0, 300, 1500);
  }

  /** Gives a shard a new leader, and lets the old one go on for a while. */
  void depose(int number) {
    tally.count("leader deposed");
    Shard shard = shards.get(number);
    killDeposed(shard);
    shard.deposed = replaceLeader(number);
    shard.deposedUntilMillis = network.nowMillis() + dice.any(300, 1500, 1500, 3000);
    network.delayRequestsTo(shard.deposed, dice.any(0, 400, 1200));
  }

  boolean hasDeposed() {
    for (Shard shard : shards) {
      if (shard.deposed != null) {
        return true;
      }
    }
    return false;
  }

  void killAnyRouter() {
    if (!gates.isEmpty()) {
      killRouter(dice.anyOf(gates).station);
    }
  }

  /** Returns false if no router is running there any more. */
  boolean killRouter(Station station) {
    for (Gate gate : gates) {
      if (gate.station == station && !gate.ended()) {
        gate.kill();
        return true;
      }
    }
    return false;
  }

  /** Returns whether no fault is still at work. */
  boolean calm() {
    return network.calm() && !hasDeposed() && shards.stream().allMatch(this::elected);
  }

  /** Lists what is still to be settled between the shards. */
  List<String> unsettled() {
    List<String> left = new ArrayList<>();
    List<?> databases = Residue.databases(machine(0).engine());
    for (int number = 0; number < size(); number++) {
      for (String item : Residue.of(machine(number).engine())) {
        left.add("shard " + number + " has " + item);
      }
      List<?> own = Residue.databases(machine(number).engine());
      if (!own.equals(databases)) {
        left.add("shard " + number + " has " + own + ", and the first " + databases);
      }
    }
    return left;
  }

  private Wire.Dialer dialer(Station origin) {
    return tampering.dialer(network.dialer(origin), this);
  }

  private Leader locate(int number) {
    Shard shard = shards.get(number);
    if (shard.deposed != null && dice.oneIn(20)) {
      return shard.deposed;
    }
    return elected(shard) ? shard.leader : null;
  }

  private boolean elected(Shard shard) {
    return network.nowMillis() >= shard.electedMillis;
  }

  /** Returns the old one. */
  private Leader replaceLeader(int number) {
    Shard shard = shards.get(number);
    Leader old = shard.leader;
    shard.leader = new Leader(old.machine.successor(), number, size(), this::dialer, dice);
    onTakeover.run();
    return old;
  }

  private static void killDeposed(Shard shard) {
    if (shard.deposed != null) {
      shard.deposed.kill();
      shard.deposed = null;
    }
  }
}
