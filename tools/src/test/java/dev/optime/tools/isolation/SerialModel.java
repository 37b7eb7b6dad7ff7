package dev.optime.tools.isolation;

import dev.optime.tools.history.Checker;
import dev.optime.tools.history.History;
import dev.optime.tools.history.Transaction;
import dev.optime.tools.history.Transaction.Call;
import dev.optime.tools.history.Transaction.Outcome;
import dev.optime.tools.history.Violation;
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
  private SerialModel() {}

  /** Checks that some serial order gives every result of the run, and its final table. */
  public static Optional<Violation> check(Schedule schedule, Trace trace) {
    Map<String, List<Trace.Event>> attempts = new LinkedHashMap<>();
    for (Trace.Event event : trace.events()) {
      String name = event.transaction() + "'".repeat(event.attempt() - 1);
      attempts.computeIfAbsent(name, key -> new ArrayList<>()).add(event);
    }
    List<Transaction> transactions = new ArrayList<>();
    attempts.forEach((name, events) -> transactions.add(transaction(name, events)));
    long end = trace.events().get(trace.events().size() - 1).ended() + 1;
    Call everything = new Call(Action.Scan.ALL, new Result.Rows(trace.finalRows()));
    transactions.add(new Transaction("final", end, end, Outcome.COMMITTED, List.of(everything)));
    return Checker.check(new History(schedule.setup(), transactions));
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
