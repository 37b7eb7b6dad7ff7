package dev.optime.engine.transaction;

import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/** Keeps the greatest few of any number of items. One thread uses it at a time. */
final class Greatest<T> {
  private final int limit;
  private final Comparator<T> order;
  private final PriorityQueue<T> kept;

  Greatest(int limit, Comparator<T> order) {
    this.limit = limit;
    this.order = order;
    this.kept = new PriorityQueue<>(order);
  }

  void offer(T item) {
    if (kept.size() < limit) {
      kept.add(item);
    } else if (order.compare(item, kept.element()) > 0) {
      kept.remove();
      kept.add(item);
    }
  }

  /** Returns them, the greatest first. */
  List<T> toList() {
    return kept.stream().sorted(order.reversed()).toList();
  }
}
