package dev.optime.tools.schedule;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Acts a schedule out, one action at a time, and lets the stage settle after each. It belongs to
 * the thread that calls {@link #play}.
 */
public final class Player {
  /** No transaction in a file can have this name. */
  private static final String STAGEHAND = "(stagehand)";

  private record Outstanding(
      Step.Act step, Action action, CompletableFuture<Result> result, long started) {}

  private final Stage stage;
  private final Audience audience;
  private final Map<String, Role> roles = new LinkedHashMap<>();
  private final Map<Role, Outstanding> outstanding = new LinkedHashMap<>();
  private final List<Trace.Event> events = new ArrayList<>();
  private long ticks;
  private int line = 1;

  private Player(Stage stage, Audience audience) {
    this.audience = audience;
    this.stage = stage;
  }

  /**
   * Stores the set-up rows, runs the steps and reads the table.
   *
   * @throws ScheduleException if a value cannot be computed or a wait never ends
   */
  public static Trace play(Schedule schedule, Stage stage) {
    return play(schedule, stage, new Audience() {});
  }

  /** The same, with someone to watch each step. */
  public static Trace play(Schedule schedule, Stage stage, Audience audience) {
    Player player = new Player(stage, audience);
    player.setUp(schedule.setup());
    audience.setUp();
    schedule.steps().forEach(player::take);
    return player.finish();
  }

  private void setUp(List<Row> rows) {
    backstage(new Action.Begin(false));
    rows.forEach(row -> backstage(new Action.Write(row.key(), row.value())));
    backstage(new Action.Commit());
  }

  private void take(Step step) {
    line = step.line();
    if (step instanceof Step.Act act) {
      Role role = role(act.transaction());
      role.enqueue(act);
      if (outstanding.containsKey(role)) {
        audience.queued(act, act.actor(role.attempt()));
      }
    } else if (step instanceof Step.Retry retry) {
      role(retry.transaction()).allowRetry();
    } else if (step instanceof Step.Evict) {
      stage.evict();
      audience.evicted(line);
    }
    for (Optional<Role> role = ready(); role.isPresent(); role = ready()) {
      start(role.get());
    }
  }

  private Role role(String transaction) {
    return roles.computeIfAbsent(transaction, name -> new Role());
  }

  /** Of the transactions that can move, finds the one whose next step is written first. */
  private Optional<Role> ready() {
    return roles.values().stream()
        .filter(role -> !outstanding.containsKey(role) && role.hasNext())
        .min(Comparator.comparingInt(role -> role.peek().line()));
  }

  private void start(Role role) {
    Step.Act step = role.next();
    Action action = role.resolve(step);
    int earlierEvents = events.size();
    CompletableFuture<Result> result =
        role.aborted()
            ? CompletableFuture.completedFuture(new Result.Aborted("earlier"))
            : stage.perform(step.transaction(), action);
    outstanding.put(role, new Outstanding(step, action, result, ++ticks));
    stage.settle();
    collect(role, false);
    List.copyOf(outstanding.keySet()).stream()
        .filter(other -> !other.equals(role))
        .forEach(other -> collect(other, true));
    List<Trace.Event> ended = List.copyOf(events.subList(earlierEvents, events.size()));
    audience.acted(step, step.actor(role.attempt()), action, ended);
  }

  private void collect(Role role, boolean waited) {
    Outstanding call = outstanding.get(role);
    if (call == null || !call.result.isDone()) {
      return;
    }
    outstanding.remove(role);
    Result result = call.result.join();
    events.add(
        new Trace.Event(
            call.step, role.attempt(), call.action, result, waited, call.started, ++ticks, line));
    role.learn(call.action.inner(), result);
  }

  private Trace finish() {
    if (!outstanding.isEmpty()) {
      Step.Act step = outstanding.values().iterator().next().step;
      throw new ScheduleException(
          step.line(),
          step.transaction() + " is still waiting here when the schedule ends",
          "every transaction was told to end, so the server missed a deadlock or a wake-up");
    }
    backstage(new Action.Begin(true));
    Result.Rows table = (Result.Rows) backstage(Action.Scan.ALL);
    backstage(new Action.Commit());
    return new Trace(events, table.rows());
  }

  private Result backstage(Action action) {
    CompletableFuture<Result> future = stage.perform(STAGEHAND, action);
    stage.settle();
    Result result = future.getNow(new Result.Aborted("it waits"));
    if (result instanceof Result.Aborted) {
      throw new IllegalStateException("With nothing else running, " + action + " " + result);
    }
    return result;
  }
}
