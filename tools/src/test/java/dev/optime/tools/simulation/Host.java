package dev.optime.tools.simulation;

import dev.optime.tools.history.Workload.Shape;
import java.util.ArrayList;
import java.util.List;

/** The parties that share a socket. */
final class Host {
  static final List<String> TABLES = List.of("a", "b");

  /** What it connects to. */
  interface Server {
    Link connect(Runnable welcomed, Runnable closed);
  }

  final List<Party> parties = new ArrayList<>();
  private final Server server;
  private Link link;

  Host(Server server) {
    this.server = server;
  }

  void connect() {
    link =
        server.connect(
            () -> parties.forEach(party -> party.connected(link.caller(Shape::tableOf))),
            () -> reconnect(false));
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
