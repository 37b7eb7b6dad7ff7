package dev.optime.tools.simulation;

import dev.optime.tools.history.Workload.Shape;
import java.util.ArrayList;
import java.util.List;

/** The clients that share a socket. */
final class Host {
  private static final List<String> TABLES = List.of("a", "b");

  final List<Client> clients = new ArrayList<>();
  private final Machine machine;
  private Link link;

  Host(Machine machine) {
    this.machine = machine;
  }

  void connect() {
    link =
        machine.connect(
            TABLES, () -> clients.forEach(client -> client.connected(link.caller(Shape::tableOf))));
  }

  void stall() {
    link.stall();
  }

  void reconnect(boolean crashed) {
    if (!crashed) {
      link.cut();
    }
    clients.forEach(client -> client.disconnected(crashed));
    connect();
  }
}
