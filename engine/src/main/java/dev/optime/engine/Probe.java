package dev.optime.engine;

import dev.optime.engine.entry.Entry;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * A read-only look inside a running server, for {@code optime lab}. It is no part of the public
 * API, and may change in any release. Thread-safe.
 */
public final class Probe {
  private final Server server;

  /** Looks inside {@code server}. */
  public Probe(Server server) {
    this.server = server;
  }

  /**
   * Returns the length of each suspended list that is not empty. The event loops are asked in turn,
   * so with several of them it is not quite one instant.
   */
  public List<Integer> suspendedLengths() {
    Map<Entry, Integer> lengths = new HashMap<>();
    server.onEachWorker(
        worker -> {
          worker.awaitedEntries().forEach(entry -> lengths.merge(entry, 1, Integer::sum));
          return 0;
        });
    return List.copyOf(lengths.values());
  }
}
