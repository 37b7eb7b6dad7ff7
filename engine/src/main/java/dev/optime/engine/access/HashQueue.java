package dev.optime.engine.access;

import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.Executor;

/**
 * Shares the hashing threads between sources, which take turns. A source needs a <em>place</em> for
 * each task that it has here, and places are what is bounded. Thread-safe.
 */
final class HashQueue {
  static final int MAX_PLACES_PER_SOURCE = 64;
  static final int MAX_PLACES = 4096;

  private final Executor hashers;
  private final Map<String, Integer> placesBySource = new HashMap<>();
  private int places;

  /** The source whose turn is next comes first. */
  private final Map<String, Queue<Runnable>> waiting = new LinkedHashMap<>();

  HashQueue(Executor hashers) {
    this.hashers = hashers;
  }

  /** Takes a place, or returns false if the source cannot have another. */
  synchronized boolean enter(String source) {
    if (places == MAX_PLACES || placesBySource.getOrDefault(source, 0) == MAX_PLACES_PER_SOURCE) {
      return false;
    }
    places++;
    placesBySource.merge(source, 1, Integer::sum);
    return true;
  }

  synchronized void leave(String source) {
    places--;
    placesBySource.computeIfPresent(source, (unused, held) -> held == 1 ? null : held - 1);
  }

  /** Runs a task for a place that has no other. */
  void submit(String source, Runnable task) {
    synchronized (this) {
      waiting.computeIfAbsent(source, unused -> new ArrayDeque<>()).add(task);
    }
    hashers.execute(() -> next().run());
  }

  private synchronized Runnable next() {
    Map.Entry<String, Queue<Runnable>> first = waiting.entrySet().iterator().next();
    String source = first.getKey();
    Queue<Runnable> tasks = first.getValue();
    waiting.remove(source);
    if (tasks.size() > 1) {
      waiting.put(source, tasks);
    }
    return tasks.remove();
  }
}
