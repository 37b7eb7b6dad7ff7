package dev.optime.engine.net;

import java.util.ArrayDeque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * The open sockets of one loop, which owns it. Each tick visits a share of them, so that thousands
 * of idle ones do not put a pause between the requests of a busy one.
 */
final class Sockets {
  private static final int MIN_VISITS_PER_TICK = 256;
  private static final int MAX_TICKS_PER_ROUND = 20;

  private final Set<Socket> open = new LinkedHashSet<>();
  private final ArrayDeque<Socket> unvisited = new ArrayDeque<>();
  private int visitsPerTick;

  void add(Socket socket) {
    open.add(socket);
  }

  void remove(Socket socket) {
    open.remove(socket);
  }

  List<Socket> all() {
    return List.copyOf(open);
  }

  void tick() {
    if (unvisited.isEmpty()) {
      unvisited.addAll(open);
      visitsPerTick = Math.max(MIN_VISITS_PER_TICK, open.size() / MAX_TICKS_PER_ROUND + 1);
    }
    for (int i = 0; i < visitsPerTick && !unvisited.isEmpty(); i++) {
      unvisited.remove().tick();
    }
  }
}
