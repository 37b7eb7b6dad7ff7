package dev.optime.engine.transaction;

import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Queue;

/**
 * Tasks that wait for a growing number to reach their thresholds. Most come in order, and those
 * cost no sorting. One lane owns it.
 */
final class Waiters {
  private final ArrayDeque<Waiter> inOrder = new ArrayDeque<>();
  private final PriorityQueue<Waiter> others =
      new PriorityQueue<>(Comparator.comparingLong(Waiter::threshold));

  private record Waiter(long threshold, Runnable then) {}

  void add(long threshold, Runnable then) {
    boolean last = inOrder.isEmpty() || inOrder.getLast().threshold() <= threshold;
    (last ? inOrder : others).add(new Waiter(threshold, then));
  }

  boolean isEmpty() {
    return inOrder.isEmpty() && others.isEmpty();
  }

  /** Runs the tasks whose thresholds have been reached, the lowest first. */
  void runUpTo(long reached) {
    while (!isEmpty()) {
      boolean other =
          inOrder.isEmpty()
              || (!others.isEmpty()
                  && others.element().threshold() < inOrder.element().threshold());
      Queue<Waiter> lowest = other ? others : inOrder;
      if (lowest.element().threshold() > reached) {
        return;
      }
      lowest.remove().then().run();
    }
  }
}
