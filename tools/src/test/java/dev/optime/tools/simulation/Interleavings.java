package dev.optime.tools.simulation;

import dev.optime.tools.schedule.Action;
import dev.optime.tools.schedule.Schedule;
import dev.optime.tools.schedule.Step;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Every order of a schedule's steps that keeps each transaction's own. Expectations are dropped.
 */
final class Interleavings {
  private final Schedule schedule;

  /** For each transaction, the runs of steps that stay together. */
  private final List<List<List<Step.Act>>> programs;

  /** Unless {@code separateBegins}, a transaction begins together with its first step. */
  Interleavings(Schedule schedule, boolean separateBegins) {
    this.schedule = schedule;
    Map<String, List<List<Step.Act>>> byName = new LinkedHashMap<>();
    for (Step step : schedule.steps()) {
      if (step instanceof Step.Act act) {
        List<List<Step.Act>> moves =
            byName.computeIfAbsent(act.transaction(), n -> new ArrayList<>());
        List<Step.Act> last = moves.isEmpty() ? null : moves.get(moves.size() - 1);
        if (separateBegins
            || last == null
            || !(last.get(last.size() - 1).command() instanceof Action.Begin)) {
          moves.add(new ArrayList<>(List.of(act)));
        } else {
          last.add(act);
        }
      }
    }
    programs = List.copyOf(byName.values());
  }

  /** Returns the multinomial coefficient, roughly if it is huge. */
  double count() {
    double count = 1;
    int placed = 0;
    for (List<List<Step.Act>> moves : programs) {
      for (int own = 1; own <= moves.size(); own++) {
        count = count * ++placed / own;
      }
    }
    return count;
  }

  void forEach(Consumer<Schedule> action) {
    extend(List.of(), new int[programs.size()], action);
  }

  private void extend(List<Step> prefix, int[] taken, Consumer<Schedule> action) {
    boolean whole = true;
    for (int i = 0; i < taken.length; i++) {
      if (taken[i] < programs.get(i).size()) {
        whole = false;
        List<Step> longer = new ArrayList<>(prefix);
        for (Step.Act act : programs.get(i).get(taken[i]++)) {
          longer.add(new Step.Act(longer.size() + 1, act.transaction(), act.command(), List.of()));
        }
        extend(longer, taken, action);
        taken[i]--;
      }
    }
    if (whole) {
      action.accept(new Schedule(schedule.setup(), prefix, List.of()));
    }
  }
}
