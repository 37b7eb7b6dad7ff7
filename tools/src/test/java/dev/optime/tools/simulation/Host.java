package dev.optime.tools.simulation;

import dev.optime.tools.history.Workload.Shape;
import java.util.ArrayList;
import java.util.List;

/** The parties that share a socket. */
final class Host {
  static final List<String> TABLES = List.of("a", "b");

  final List<Party> parties = new ArrayList<>();
  private final Machine machine;
  private Link link;

  Host(Machine machine) {
    this.machine = machine;
  }

  void connect() {
    link =
        machine.connect(
            TABLES, () -> parties.forEach(party -> party.connected(link.caller(Shape::tableOf))));
  }

  void stall() {
    link.stall();
  }

  void reconnect(boolean crashed) {
    if (!crashed) {
      link.cut();
    }
    parties.forEach(party -> party.disconnected(crashed));
    connect();
  }
}
