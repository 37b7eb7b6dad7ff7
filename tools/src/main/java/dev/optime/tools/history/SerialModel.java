package dev.optime.tools.history;

import dev.optime.tools.history.Transaction.Call;
import dev.optime.tools.history.Transaction.Outcome;
import dev.optime.tools.schedule.Action;
import dev.optime.tools.schedule.Result;
import dev.optime.tools.schedule.Schedule;
import dev.optime.tools.schedule.Trace;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Holds a played schedule to the promises, whatever its file expects. */
public final class SerialModel {
  /** Stands for the last look at the table. No transaction in a file can have this name. */
  private static final String FINAL = "final";

  private SerialModel() {}

  /** Checks that some serial order gives every result of the run, and its final table. */
  public static Optional<Violation> check(Schedule schedule, Trace trace) {
    return Checker.check(history(schedule, trace));
  }

  /** Returns such an order of the attempts that committed. There may be others. */
  public static Optional<List<String>> order(Schedule schedule, Trace trace) {
    return Checker.serialOrder(history(schedule, trace))
        .map(names -> names.stream().filter(name -> !name.equals(FINAL)).toList());
  }

  private static History history(Schedule schedule, Trace trace) {
    Map<String, List<Trace.Event>> attempts = new LinkedHashMap<>();
    for (Trace.Event event : trace.events()) {
      attempts.computeIfAbsent(event.actor(), key -> new ArrayList<>()).add(event);
    }
    List<Transaction> transactions = new ArrayList<>();
    attempts.forEach((name, events) -> transactions.add(transaction(name, events)));
    long end = trace.events().get(trace.events().size() - 1).ended() + 1;
    Call everything = new Call(Action.Scan.ALL, new Result.Rows(trace.finalRows()));
    transactions.add(new Transaction(FINAL, end, end, Outcome.COMMITTED, List.of(everything)));
    return new History(schedule.setup(), transactions);
  }

  private static Transaction transaction(String name, List<Trace.Event> events) {
    Trace.Event last = events.get(events.size() - 1);
    return new Transaction(
        name,
        events.get(0).started(),
        last.ended(),
        last.commits() ? Outcome.COMMITTED : Outcome.ABORTED,
        events.stream()
            .filter(event -> !(event.result() instanceof Result.Aborted))
            .filter(event -> !(event.result() instanceof Result.Late))
            .map(event -> new Call(event.action().plain(), event.result()))
            .toList());
  }
}
