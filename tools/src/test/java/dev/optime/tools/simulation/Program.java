package dev.optime.tools.simulation;

import dev.optime.Codec;
import dev.optime.tools.history.Workload;
import dev.optime.tools.history.Workload.Shape;
import dev.optime.tools.schedule.Action;
import dev.optime.wire.Request;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.random.RandomGenerator;

/**
 * One attempt's work: its actions, and what the protocol adds that no result shows.
 *
 * @param locks the {@code LOCK}s to send before the action of each index
 */
record Program(
    List<Action> actions,
    boolean declared,
    boolean twoPhase,
    Map<Integer, List<Request>> locks,
    int losses) {
  /** Either side of each step of priority, and the last attempt that is promised. */
  private static final int[] HEAD_STARTS = {1, 2, 3, 6, 7, 9};

  /** Less than a tenth of the space between the workload's values. */
  private static final long RETRY_VALUE_STEP = 50;

  /**
   * How often, in percent, a transaction begins with losses, declares keys, locks a table or may be
   * prepared.
   */
  record Habits(int headStart, int declaring, int tableLocking, int twoPhase) {}

  static Program plain(List<Action> actions) {
    return new Program(actions, false, false, Map.of(), 0);
  }

  static Program draw(Workload workload, Shape shape, Habits habits, RandomGenerator random) {
    List<Action> actions = new ArrayList<>();
    Action last;
    do {
      last = workload.next();
      actions.add(last);
    } while (!(last instanceof Action.Commit || last instanceof Action.Abort));
    if (plain(actions).readOnly()) {
      return plain(actions);
    }
    Map<Integer, List<Request>> locks = new TreeMap<>();
    boolean declared = random.nextInt(100) < habits.declaring;
    if (declared) {
      locks.put(1, keyLocks(actions));
    }
    for (int chances = 2; chances > 0 && random.nextInt(100) < habits.tableLocking; chances--) {
      locks
          .computeIfAbsent(random.nextInt(1, actions.size()), index -> new ArrayList<>())
          .add(new Request.Lock(random.nextInt(shape.tables()), random.nextBoolean(), null));
    }
    boolean ahead = random.nextInt(100) < habits.headStart;
    return new Program(
        actions,
        declared,
        random.nextInt(100) < habits.twoPhase,
        locks,
        ahead ? HEAD_STARTS[random.nextInt(HEAD_STARTS.length)] : 0);
  }

  boolean readOnly() {
    return ((Action.Begin) actions.get(0)).readOnly();
  }

  Request.Begin begin() {
    return new Request.Begin(readOnly(), declared, twoPhase, losses);
  }

  /** Returns the same work with new values, so that those of a failed attempt would stand out. */
  Program retry() {
    List<Action> again = new ArrayList<>(actions);
    again.replaceAll(
        action ->
            action.inner() instanceof Action.Write write
                ? Action.In.of(
                    action.scope(), new Action.Write(write.key(), write.value() + RETRY_VALUE_STEP))
                : action);
    return new Program(again, declared, twoPhase, locks, losses + 1);
  }

  private static List<Request> keyLocks(List<Action> actions) {
    Map<String, Boolean> exclusive = new TreeMap<>();
    for (Action step : actions) {
      Action action = step.inner();
      if (action instanceof Action.Read read) {
        read.keys().forEach(key -> exclusive.merge(key, read.forUpdate(), Boolean::logicalOr));
      } else if (action instanceof Action.Write write) {
        exclusive.put(write.key(), true);
      } else if (action instanceof Action.Delete delete) {
        exclusive.put(delete.key(), true);
      } else if (action instanceof Action.Add add) {
        exclusive.put(add.key(), true);
      }
    }
    List<Request> locks = new ArrayList<>();
    exclusive.forEach(
        (key, writes) ->
            locks.add(new Request.Lock(Shape.tableOf(key), writes, Codec.STRING.encode(key))));
    return locks;
  }
}
