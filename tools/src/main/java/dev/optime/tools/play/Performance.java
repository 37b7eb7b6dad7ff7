package dev.optime.tools.play;

import dev.optime.engine.scheme.Scheme;
import dev.optime.engine.scheme.Schemes;
import dev.optime.tools.history.SerialModel;
import dev.optime.tools.history.Violation;
import dev.optime.tools.schedule.Judge;
import dev.optime.tools.schedule.Player;
import dev.optime.tools.schedule.Result;
import dev.optime.tools.schedule.Schedule;
import dev.optime.tools.schedule.Trace;
import dev.optime.tools.simulation.SimulatedStage;
import dev.optime.tools.text.Grid;
import dev.optime.tools.text.Grid.Column;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One schedule, played under one scheme. */
public final class Performance {
  /** Fixed, so that a file is always shown in the same way. */
  private static final long SEED = 0;

  private static final String STAMPS_LEGEND =
      """
      W and R name the latest writer and reader by timestamp. Whoever begins later has the higher one.
      """;

  private final String scheme;
  private final Trace trace;
  private final String order;
  private final boolean judged;
  private final List<String> failures = new ArrayList<>();

  private Performance(Schedule schedule, String scheme, Trace trace) {
    this.scheme = scheme;
    this.trace = trace;
    order = SerialModel.order(schedule, trace).map(Performance::list).orElse("none found");
    judged = Schemes.names().contains(scheme) || schedule.variants().contains(scheme);
    if (judged) {
      failures.addAll(Judge.failures(schedule, scheme, trace));
    }
    SerialModel.check(schedule, trace).map(Violation::toString).ifPresent(failures::add);
  }

  /**
   * Plays a schedule, and prints its steps and its outcome.
   *
   * @throws dev.optime.tools.schedule.ScheduleException if a value cannot be computed
   */
  public static Performance give(Schedule schedule, String scheme, PrintWriter out) {
    return give(schedule, scheme, Schemes::create, out);
  }

  static Performance give(
      Schedule schedule, String name, Function<String, Scheme> schemes, PrintWriter out) {
    Scheme scheme = schemes.apply(name);
    out.println("Under " + name);
    if (scheme.plan().stampedAtBegin()) {
      STAMPS_LEGEND.lines().forEach(out::println);
    }
    out.println();
    SimulatedStage stage = new SimulatedStage(SEED, name, schemes);
    Narrator narrator = new Narrator(stage.machine(), scheme, out);
    Trace trace;
    try {
      trace = Player.play(schedule, stage, narrator);
    } finally {
      narrator.finish();
    }
    Performance performance = new Performance(schedule, name, trace);
    performance.summarize(out);
    return performance;
  }

  /** Prints a row for each performance. */
  public static void compare(List<Performance> performances, PrintWriter out) {
    Grid grid =
        new Grid(
            out,
            Stream.of("Scheme", "Waited", "Aborted", "Serial order", "Final table", "Expectations")
                .map(Column::text)
                .toList());
    for (Performance each : performances) {
      grid.add(
          List.of(
              each.scheme,
              each.actors(Trace.Event::waited),
              each.aborted(),
              each.order,
              list(each.trace.finalRows()),
              each.verdict()));
    }
    grid.flush();
  }

  /** Returns whether the run was serializable, and as its file expects. */
  public boolean passed() {
    return failures.isEmpty();
  }

  private void summarize(PrintWriter out) {
    out.println();
    out.println("Aborted:       " + aborted());
    out.println("Serial order:  " + order);
    out.println("Final table:   " + list(trace.finalRows()));
    out.println("Expectations:  " + verdict());
    failures.forEach(failure -> out.println("  " + failure));
    out.flush();
  }

  private String verdict() {
    if (!passed()) {
      return "FAILED";
    }
    return judged ? "met" : "not checked, as the file does not name these options";
  }

  private String aborted() {
    return actors(event -> event.result() instanceof Result.Aborted);
  }

  private String actors(Predicate<Trace.Event> test) {
    return list(trace.events().stream().filter(test).map(Trace.Event::actor).distinct().toList());
  }

  static String list(List<?> items) {
    return items.isEmpty()
        ? "-"
        : items.stream().map(String::valueOf).collect(Collectors.joining(", "));
  }
}
