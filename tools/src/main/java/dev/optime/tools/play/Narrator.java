package dev.optime.tools.play;

import dev.optime.engine.scheme.Scheme;
import dev.optime.tools.schedule.Action;
import dev.optime.tools.schedule.Audience;
import dev.optime.tools.schedule.Command;
import dev.optime.tools.schedule.Result;
import dev.optime.tools.schedule.Row;
import dev.optime.tools.schedule.Step;
import dev.optime.tools.schedule.Trace;
import dev.optime.tools.simulation.Machine;
import dev.optime.tools.text.Grid;
import dev.optime.tools.text.Grid.Column;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Tells what each step did, beside the entries that it changed. Owned by the player's thread. */
final class Narrator implements Audience {
  private static final int STORY_WIDTH = 38;

  private final Machine machine;
  private final Cast cast;
  private final Inspector inspector;
  private final Grid grid;
  private final Set<String> aborted = new HashSet<>();
  private Map<String, List<String>> shownEntries = Map.of();
  private Map<String, String> shownWaits = Map.of();

  Narrator(Machine machine, Scheme scheme, PrintWriter out) {
    this.machine = machine;
    cast = new Cast(scheme.plan().stampedAtBegin());
    inspector = new Inspector(machine, scheme, cast);
    grid =
        new Grid(
            out,
            List.of(
                new Column("Line", true),
                Column.text("Step"),
                Column.text("What happens"),
                Column.text("Entries that change")));
  }

  @Override
  public void setUp() {
    List<String> entries = changedEntries();
    entries.remove(Inspector.unlockedTable());
    show("", "setup", entries.isEmpty() ? List.of("the table is empty") : List.of(), entries);
  }

  @Override
  public void acted(Step.Act step, String actor, Action action, List<Trace.Event> ended) {
    if (aborted.contains(actor)) {
      show(step, actor, outline(step), List.of("skipped: " + actor + " has aborted"));
      return;
    }
    if (action instanceof Action.Begin begin) {
      cast.began(actor, begin);
    }
    Map<String, String> waits = inspector.waits();
    List<String> story = new ArrayList<>();
    if (ended.stream().allMatch(Trace.Event::waited)) {
      story.add(waits.getOrDefault(actor, "waits"));
    }
    for (Trace.Event event : ended) {
      boolean aborts = event.result() instanceof Result.Aborted;
      String subject = event.actor() + (aborts ? " " : " resumes: ");
      story.add((event.waited() ? subject : "") + outcome(event));
      if (aborts) {
        aborted.add(event.actor());
      }
    }
    waits.forEach(
        (other, wait) -> {
          if (!other.equals(actor) && !wait.equals(shownWaits.get(other))) {
            story.add(other + " now " + wait);
          }
        });
    shownWaits = waits;
    show(step, actor, action.toString(), story);
  }

  @Override
  public void queued(Step.Act step, String actor) {
    show(step, actor, outline(step), List.of("put off: " + actor + " is waiting"));
  }

  @Override
  public void evicted(int line) {
    show(String.valueOf(line), "evict", List.of(), changedEntries());
  }

  /** Prints what has not been printed yet. */
  void finish() {
    grid.flush();
  }

  /** Names a step that is not being run, and so has no computed value. */
  private static String outline(Step.Act step) {
    if (step.command() instanceof Command.Assign assign) {
      String scope = assign.scope().equals(Action.TOP) ? "" : "in " + assign.scope() + " ";
      return scope + "write " + assign.key();
    }
    return step.command().toString();
  }

  private String outcome(Trace.Event event) {
    Result result = event.result();
    Action action = event.action();
    if (result instanceof Result.Aborted abort) {
      return "ABORTS: " + cast.retell(abort.reason(), event.actor());
    } else if (result instanceof Result.Rows found) {
      return "reads " + sight(action.inner().plain(), found.rows());
    } else if (result instanceof Result.Late) {
      return "comes too late, and stays open";
    } else if (result instanceof Result.Failed) {
      return "child " + action.scope() + " fails, and " + event.actor() + " goes on";
    } else if (action instanceof Action.Commit) {
      return "commits";
    } else if (action instanceof Action.Abort) {
      return "rolls back";
    }
    return event.waited() ? action.toString() : "ok";
  }

  private static String sight(Action action, List<Row> rows) {
    if (action instanceof Action.Read read) {
      Map<String, String> present =
          rows.stream().collect(Collectors.toMap(Row::key, Row::toString));
      return read.keys().stream()
          .map(key -> present.getOrDefault(key, key + " as absent"))
          .collect(Collectors.joining(", "));
    }
    return rows.isEmpty() ? "no rows" : Performance.list(rows);
  }

  private List<String> changedEntries() {
    cast.observe(machine.transactions());
    Map<String, List<String>> entries = inspector.entries();
    Map<String, List<String>> changed = new TreeMap<>(entries);
    shownEntries.forEach(
        (name, lines) -> {
          if (!entries.containsKey(name)) {
            changed.put(name, List.of(name + " leaves memory"));
          }
          changed.remove(name, lines);
        });
    shownEntries = entries;
    return changed.values().stream()
        .flatMap(List::stream)
        .collect(Collectors.toCollection(ArrayList::new));
  }

  private void show(Step.Act step, String actor, String action, List<String> story) {
    show(String.valueOf(step.line()), actor + ": " + action, story, changedEntries());
  }

  private void show(String line, String step, List<String> story, List<String> entries) {
    List<List<String>> columns =
        List.of(
            List.of(line),
            List.of(step),
            story.stream().flatMap(sentence -> wrap(sentence).stream()).toList(),
            entries);
    int height = columns.stream().mapToInt(List::size).max().orElseThrow();
    for (int i = 0; i < height; i++) {
      int row = i;
      grid.add(columns.stream().map(cells -> row < cells.size() ? cells.get(row) : "").toList());
    }
  }

  private static List<String> wrap(String sentence) {
    List<String> lines = new ArrayList<>();
    StringBuilder line = new StringBuilder();
    for (String word : sentence.split(" ", -1)) {
      if (!line.isEmpty() && line.length() + 1 + word.length() > STORY_WIDTH) {
        lines.add(line.toString());
        line.replace(0, line.length(), " ");
      }
      line.append(line.isEmpty() ? "" : " ").append(word);
    }
    lines.add(line.toString());
    return lines;
  }
}
