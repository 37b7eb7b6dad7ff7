package dev.optime.tools.schedule;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** One transaction's part in a run: its steps so far and what it knows. Owned by the player. */
final class Role {
  private final List<Step.Act> script = new ArrayList<>();
  private final Map<String, Long> known = new HashMap<>();
  private int position;
  private int attempt = 1;
  private int attemptsAllowed = 1;
  private boolean aborted;

  void enqueue(Step.Act step) {
    script.add(step);
  }

  void allowRetry() {
    attemptsAllowed++;
  }

  boolean hasNext() {
    return position < script.size() || (aborted && attempt < attemptsAllowed);
  }

  Step.Act peek() {
    return script.get(position % script.size());
  }

  Step.Act next() {
    if (position == script.size()) {
      position = 0;
      attempt++;
      aborted = false;
      known.clear();
    }
    return script.get(position++);
  }

  int attempt() {
    return attempt;
  }

  boolean aborted() {
    return aborted;
  }

  Action resolve(Step.Act step) {
    if (aborted && step.command() instanceof Command.Assign assign) {
      // The step will not run, and the reads that its value depends on may not have either.
      return Action.In.of(assign.scope(), new Action.Write(assign.key(), 0));
    }
    try {
      return step.command().resolve(known);
    } catch (ArithmeticException e) {
      throw new ScheduleException(
          step.line(),
          "the value cannot be computed from " + known + " (" + e.getMessage() + ")",
          "values are 64-bit whole numbers, and an absent key counts as 0");
    }
  }

  void learn(Action action, Result result) {
    if (result instanceof Result.Aborted) {
      aborted = true;
    } else if (action instanceof Action.Write write) {
      known.put(write.key(), write.value());
    } else if (action instanceof Action.Delete delete) {
      known.remove(delete.key());
    } else if (result instanceof Result.Rows found) {
      if (action.plain() instanceof Action.Read read) {
        read.keys().forEach(known::remove);
      } else {
        known.put(Expression.SUM, found.rows().stream().mapToLong(Row::value).sum());
      }
      found.rows().forEach(row -> known.put(row.key(), row.value()));
    }
  }
}
