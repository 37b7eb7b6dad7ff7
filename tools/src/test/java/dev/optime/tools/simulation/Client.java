package dev.optime.tools.simulation;

import dev.optime.ErrorCode;
import dev.optime.engine.scheme.Priority;
import dev.optime.tools.history.Recorder;
import dev.optime.tools.history.Transaction;
import dev.optime.tools.history.Transaction.Outcome;
import dev.optime.tools.schedule.Action;
import dev.optime.tools.schedule.Result;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.util.Deque;
import java.util.List;
import java.util.function.LongSupplier;

/** Runs programs one after another, retries and resolves as a driver would, and records it all. */
final class Client implements Party, Caller.Listener {
  private static final int MAX_ATTEMPTS = 10;

  private final Recorder recorder;
  private final Agenda agenda;
  private final Agenda.Strand thread;
  private final LongSupplier ticks;
  private final Tally tally;
  private final Deque<Program> programs;
  private final Coordinator coordinator;
  private Caller caller;

  /** The open transaction, or null. */
  private Program program;

  private int next;
  private boolean committing;
  private boolean cancelled;

  /** Set if the commit under way is only the first step of one. */
  private String preparedId;

  /** Set while the open transaction's commit is in doubt. */
  private Request.Resolve inquiry;

  private boolean crashedSinceCommit;

  Client(
      String name,
      Deque<Program> programs,
      Agenda agenda,
      LongSupplier ticks,
      Tally tally,
      Coordinator coordinator) {
    this.coordinator = coordinator;
    this.programs = programs;
    this.agenda = agenda;
    this.ticks = ticks;
    this.tally = tally;
    recorder = new Recorder(name, ticks);
    thread = agenda.strand();
  }

  @Override
  public boolean finished() {
    return program == null && programs.isEmpty();
  }

  @Override
  public boolean awaitsCommit() {
    return committing && inquiry == null;
  }

  @Override
  public void connected(Caller stream) {
    caller = stream;
    if (inquiry == null) {
      thread.post(this::act);
    } else {
      caller.ask(inquiry, this::resolved);
    }
  }

  @Override
  public void disconnected(boolean crashed) {
    thread.clear();
    if (inquiry == null && committing && !program.readOnly()) {
      inquiry = caller.inquiry();
    }
    if (inquiry != null) {
      crashedSinceCommit |= crashed;
    } else if (program != null) {
      end(Outcome.ABORTED);
    }
    caller = null;
  }

  @Override
  public void shardCrashed() {
    crashedSinceCommit |= committing;
  }

  @Override
  public void cancel() {
    if (program != null && inquiry == null) {
      cancelled = true;
      caller.send(new Request.Cancel());
    }
  }

  @Override
  public List<Transaction> transactions() {
    return recorder.transactions();
  }

  private void act() {
    if (finished()) {
      return;
    }
    if (program == null) {
      program = programs.remove();
      recorder.invoke(program.actions().get(0));
      caller.begin(program.begin());
      next = 1;
      thread.post(this::act);
      return;
    }
    program.locks().getOrDefault(next, List.of()).forEach(caller::send);
    Action action = program.actions().get(next++);
    committing = action instanceof Action.Commit;
    recorder.invoke(action);
    if (committing && program.twoPhase() && !oneIn(5)) {
      preparedId = "p" + ticks.getAsLong();
      caller.prepare(preparedId, this);
      return;
    }
    caller.pageRows(oneIn(3) ? 1 + agenda.random().nextInt(2) : Action.Scan.NO_LIMIT);
    caller.perform(action, oneIn(3), this);
  }

  @Override
  public void done(Result result) {
    Action action = program.actions().get(next - 1);
    if (action.inner() instanceof Action.Rollback && result.equals(Result.OK)) {
      tally.count("rollback");
    } else if (action instanceof Action.In in
        && in.inner() instanceof Action.Commit
        && result.equals(Result.OK)) {
      tally.count("child's commit");
    }
    if (preparedId != null) {
      handOver();
    } else if (!recorder.complete(result)) {
      if (committing) {
        tally.count(program.readOnly() ? "snapshot" : "commit");
      }
      forget();
    }
    thread.post(this::act);
  }

  @Override
  public void childFailed(Reply.Failure reason) {
    boolean childHasRead =
        program.actions().subList(0, next).stream()
            .anyMatch(
                action ->
                    action instanceof Action.In in
                        && (in.inner() instanceof Action.Read
                            || in.inner() instanceof Action.Scan
                            || (in.inner() instanceof Action.Add add
                                && add.floor() != Action.Add.NO_FLOOR)));
    boolean conflict = reason.code() == ErrorCode.CONFLICT;
    if (program.readOnly()
        || reason.places().isEmpty()
        || !childHasRead
        || !(conflict || reason.code() == ErrorCode.BELOW_FLOOR)) {
      throw new AssertionError(
          "UNEXPECTED ERROR: a child got " + reason + " in " + program.actions());
    }
    tally.count("child's " + reason.code());
    done(Result.FAILED);
  }

  @Override
  public void refused(Reply.Failure failure) {
    boolean conflict = Reply.Failure.isConflict(failure.code());
    // The protocol lets these two end any transaction, so they are no attempt of the ten.
    boolean byOperator =
        failure.message().contains("changing its scheme") || failure.message().contains("dropped");
    boolean explained = byOperator || !failure.places().isEmpty();
    if (!(conflict ? !program.readOnly() && explained : expected(failure))) {
      throw new AssertionError("UNEXPECTED ERROR: " + failure + " in " + program.actions());
    }
    tally.count(
        byOperator
            ? "aborted by the operator"
            : failure.stillOpen() ? "late read" : failure.code().name());
    thread.post(this::act);
    if (failure.stillOpen() && oneIn(2)) {
      return; // It goes on without that read.
    }
    if (conflict && !byOperator) {
      if (program.losses() + 1 == MAX_ATTEMPTS) {
        throw new AssertionError("STARVED: attempt 10 of " + program.actions() + ": " + failure);
      }
      if (failure.code() == ErrorCode.DEADLOCK && Priority.senior(program.losses())) {
        throw new AssertionError("STARVED: a senior lost in " + program.actions() + ": " + failure);
      }
      programs.addFirst(program.retry());
    }
    if (!committing) {
      caller.send(new Request.Abort());
    }
    end(Outcome.ABORTED);
  }

  private boolean expected(Reply.Failure failure) {
    return switch (failure.code()) {
      case CANCELLED -> cancelled;
      case BELOW_FLOOR, IDLE_TIMEOUT -> true;
      default -> false;
    };
  }

  private void resolved(Reply reply) {
    if (reply != Reply.Outcome.COMMITTED && reply != Reply.Outcome.ABORTED) {
      throw new AssertionError("UNRESOLVED: " + inquiry + " got " + reply);
    }
    Outcome missing = crashedSinceCommit && preparedId == null ? Outcome.LOST : Outcome.ABORTED;
    Outcome outcome = reply == Reply.Outcome.COMMITTED ? Outcome.COMMITTED : missing;
    if (preparedId != null && outcome == Outcome.COMMITTED) {
      tally.count("resolved as prepared");
      handOver();
    } else {
      tally.count("resolved " + outcome);
      end(outcome);
    }
    thread.post(this::act);
  }

  private void handOver() {
    coordinator.adopt(preparedId, recorder.take(Outcome.UNKNOWN, ticks.getAsLong()));
    forget();
  }

  private void end(Outcome outcome) {
    recorder.end(outcome, ticks.getAsLong());
    forget();
  }

  private void forget() {
    program = null;
    inquiry = null;
    preparedId = null;
    committing = false;
    cancelled = false;
    crashedSinceCommit = false;
  }

  private boolean oneIn(int chances) {
    return agenda.random().nextInt(chances) == 0;
  }

  @Override
  public String toString() {
    return program == null ? "idle" : "at action " + (next - 1) + " of " + program;
  }
}
