package dev.optime.engine.shard;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The two ways to do something on several shards. Callbacks run on the caller's lane. */
final class Sequence {
  private Sequence() {}

  /** A step that ends by calling back, or never if the whole has failed. */
  interface Step<T> {
    void run(int shard, Consumer<T> done);
  }

  /** Runs a step on each shard at once, and gives {@code then} the results in the same order. */
  static <T> void together(List<Integer> shards, Step<T> step, Consumer<List<T>> then) {
    Map<Integer, T> results = new HashMap<>();
    if (shards.isEmpty()) {
      then.accept(List.of());
    }
    for (int shard : shards) {
      step.run(
          shard,
          result -> {
            results.put(shard, result);
            if (results.size() == shards.size()) {
              then.accept(shards.stream().map(each -> requireNonNull(results.get(each))).toList());
            }
          });
    }
  }

  /**
   * Runs a step on each shard when it has ended on the one before, so that locks are taken in
   * order.
   */
  static <T> void inTurn(List<Integer> shards, Step<T> step, Consumer<List<T>> then) {
    next(shards, step, new ArrayList<>(shards.size()), then);
  }

  private static <T> void next(
      List<Integer> shards, Step<T> step, List<T> results, Consumer<List<T>> then) {
    if (results.size() == shards.size()) {
      then.accept(results);
      return;
    }
    step.run(
        shards.get(results.size()),
        result -> {
          results.add(result);
          next(shards, step, results, then);
        });
  }
}
