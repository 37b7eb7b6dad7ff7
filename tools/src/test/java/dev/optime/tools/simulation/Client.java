package dev.optime.tools.simulation;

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
  private Caller caller;

  /** The open transaction, or null. */
  private Program program;

  private int next;
  private boolean committing;
  private boolean cancelled;

  /** Set while the open transaction's commit is in doubt. */
  private Request.Resolve inquiry;

  private boolean crashedSinceCommit;

  Client(String name, Deque<Program> programs, Agenda agenda, LongSupplier ticks, Tally tally) {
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
      caller.send(program.begin());
      next = 1;
      thread.post(this::act);
      return;
    }
    program.locks().getOrDefault(next, List.of()).forEach(caller::send);
    Action action = program.actions().get(next++);
    committing = action instanceof Action.Commit;
    recorder.invoke(action);
    caller.pageRows(oneIn(3) ? 1 + agenda.random().nextInt(2) : Action.Scan.NO_LIMIT);
    caller.perform(action, oneIn(3), this);
  }

  @Override
  public void done(Result result) {
    if (!recorder.complete(result)) {
      if (committing) {
        tally.count(program.readOnly() ? "snapshot" : "commit");
      }
      forget();
    }
    thread.post(this::act);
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
    Outcome missing = crashedSinceCommit ? Outcome.LOST : Outcome.ABORTED;
    Outcome outcome = reply == Reply.Outcome.COMMITTED ? Outcome.COMMITTED : missing;
    tally.count("resolved " + outcome);
    end(outcome);
    thread.post(this::act);
  }

  private void end(Outcome outcome) {
    recorder.end(outcome, ticks.getAsLong());
    forget();
  }

  private void forget() {
    program = null;
    inquiry = null;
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
