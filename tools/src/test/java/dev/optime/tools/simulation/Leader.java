package dev.optime.tools.simulation;

import dev.optime.engine.link.Join;
import dev.optime.engine.session.Handshake;
import dev.optime.engine.session.Peer;
import dev.optime.engine.session.Session;
import dev.optime.engine.shard.Agent;
import dev.optime.engine.shard.Wire;
import dev.optime.engine.transaction.Worker;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;

/** One term of one shard's leader: a machine and its agent. */
final class Leader {
  final Machine machine;

  /** One for each of the engine's lanes, in their order. */
  final List<Station> stations;

  private final Agent agent;

  /** How fast its clock runs, since nothing but progress may depend on that. */
  private final int clockPercent;

  Leader(
      Machine machine, int shard, int shards, Function<Station, Wire.Dialer> dialers, Dice dice) {
    this.machine = machine;
    stations =
        machine.engine().workers().stream()
            .map(worker -> new Station(worker.lane(), worker::nowMillis))
            .toList();
    agent = new Agent(machine.engine(), shard, shards, dialers.apply(stations.get(0)));
    clockPercent = dice.any(70, 100, 100, 140);
  }

  void greet(Station station, Join join, Peer peer, Consumer<Session> then) {
    Worker worker = machine.engine().workers().get(stations.indexOf(station));
    new Handshake(machine.engine(), worker, join, peer).start(then);
  }

  void pass(int millis) {
    machine.pass(millis * clockPercent / 100);
    stations.get(0).lane.post(agent::tick);
    stations.forEach(Station::tick);
  }

  void kill() {
    machine.kill();
    stations.forEach(Station::die);
  }
}
