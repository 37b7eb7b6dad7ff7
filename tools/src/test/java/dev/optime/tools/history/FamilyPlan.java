package dev.optime.tools.history;

import dev.optime.tools.schedule.Action;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;

/** A random walk through savepoints and children, whose steps interleave, within a transaction. */
final class FamilyPlan {
  private static final int MAX_STEPS = 16;
  private static final int MAX_OPEN_CHILDREN = 4;

  private record Scope(String name, Scope parent, List<String> savepoints) {}

  private final RandomGenerator random;
  private final List<Action> actions = new ArrayList<>();

  /** Parents come before their children. */
  private final List<Scope> open = new ArrayList<>();

  private FamilyPlan(RandomGenerator random) {
    this.random = random;
    open.add(new Scope(Action.TOP, null, new ArrayList<>()));
  }

  /** Returns what lies between a begin and a commit. {@code work} gives the reads and writes. */
  static List<Action> draw(RandomGenerator random, Supplier<List<Action>> work) {
    FamilyPlan plan = new FamilyPlan(random);
    int nestPercent = 15 * random.nextInt(3);
    for (int steps = random.nextInt(3, MAX_STEPS); steps > 0; steps--) {
      plan.step(nestPercent, work);
    }
    while (plan.open.size() > 1) {
      plan.end(plan.open.get(plan.open.size() - 1));
    }
    return plan.actions;
  }

  private void step(int nestPercent, Supplier<List<Action>> work) {
    Scope scope = open.get(random.nextInt(open.size()));
    int kind = random.nextInt(100);
    if (random.nextInt(100) < nestPercent && open.size() <= MAX_OPEN_CHILDREN) {
      Scope child = new Scope("c" + actions.size(), scope, new ArrayList<>());
      open.add(child);
      add(scope, new Action.Nest(child.name()));
    } else if (kind < 12 && scope.parent() != null) {
      end(scope);
    } else if (kind < 35 && !scope.savepoints().isEmpty()) {
      unwind(scope, random.nextInt(4) > 0);
    } else if (kind >= 25 && kind < 45) {
      String name = "s" + actions.size();
      scope.savepoints().add(name);
      add(scope, new Action.Savepoint(name));
    } else {
      work.get().forEach(action -> add(scope, action));
    }
  }

  private void unwind(Scope scope, boolean rollback) {
    List<String> savepoints = scope.savepoints();
    int index = random.nextInt(savepoints.size());
    String name = savepoints.get(index);
    savepoints.subList(rollback ? index + 1 : index, savepoints.size()).clear();
    add(scope, rollback ? new Action.Rollback(name) : new Action.Release(name));
  }

  private void end(Scope child) {
    List<Scope> subtree = new ArrayList<>(List.of(child));
    open.stream().filter(scope -> subtree.contains(scope.parent())).forEachOrdered(subtree::add);
    open.removeAll(subtree);
    boolean commits = subtree.size() == 1 && random.nextInt(5) > 0;
    add(child, commits ? new Action.Commit() : new Action.Abort());
  }

  private void add(Scope scope, Action action) {
    actions.add(Action.In.of(scope.name(), action));
  }
}
