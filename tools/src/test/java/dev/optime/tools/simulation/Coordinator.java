package dev.optime.tools.simulation;

import dev.optime.ErrorCode;
import dev.optime.tools.history.Transaction;
import dev.optime.tools.history.Transaction.Outcome;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Reply;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;

/**
 * Decides the transactions that clients have prepared, in its own time and on its own stream. It
 * sticks to a decision, and repeats it until it is answered. In the history such a commit starts
 * only with its decision, so all that it read must have stayed true while it was prepared.
 */
final class Coordinator implements Party {
  /** The longest lets whole transactions of others run while one is prepared. */
  private static final int[] DELAYS = {1, 20, 200};

  private record Branch(String id, Transaction work, boolean commit) {}

  private final Agenda agenda;
  private final Agenda.Strand thread;
  private final LongSupplier ticks;
  private final Tally tally;
  private final int maxDelayTurns;
  private final List<Branch> undecided = new ArrayList<>();
  private final List<Transaction> transactions = new ArrayList<>();
  private Caller caller;
  private boolean asking;

  /** The one whose decision has been sent, and whether it was sent on an earlier socket too. */
  private Branch deciding;

  private boolean repeated;
  private long decidedTick;

  Coordinator(Agenda agenda, LongSupplier ticks, Tally tally) {
    this.agenda = agenda;
    this.ticks = ticks;
    this.tally = tally;
    thread = agenda.strand();
    maxDelayTurns = DELAYS[agenda.random().nextInt(DELAYS.length)];
  }

  void adopt(String id, Transaction work) {
    undecided.add(new Branch(id, work, agenda.random().nextInt(4) > 0));
    thread.post(this::act);
  }

  @Override
  public void connected(Caller stream) {
    caller = stream;
    thread.post(this::act);
  }

  @Override
  public void disconnected(boolean crashed) {
    thread.clear();
    caller = null;
    asking = false;
    repeated = deciding != null;
    if (crashed && !undecided.isEmpty()) {
      tally.count("crash while prepared");
    }
    if (crashed && deciding != null && deciding.commit()) {
      record(deciding, Outcome.LOST); // Others may have seen a commit that now has to be repeated.
    }
  }

  @Override
  public boolean finished() {
    return undecided.isEmpty() && deciding == null;
  }

  @Override
  public boolean awaitsCommit() {
    return deciding != null;
  }

  @Override
  public void cancel() {}

  @Override
  public List<Transaction> transactions() {
    return transactions;
  }

  private void act() {
    if (caller == null || asking || finished()) {
      return;
    }
    asking = true;
    askAfter(agenda.random().nextInt(maxDelayTurns));
  }

  private void askAfter(int turns) {
    if (turns > 0) {
      thread.post(() -> askAfter(turns - 1));
      return;
    }
    if (agenda.random().nextInt(3) == 0) {
      List<String> ids = undecided.stream().map(Branch::id).toList();
      caller.ask(new AdminRequest.ListPrepared(""), reply -> listed(ids, reply));
      return;
    }
    if (deciding == null) {
      deciding = undecided.remove(agenda.random().nextInt(undecided.size()));
      decidedTick = ticks.getAsLong();
    }
    caller.ask(new AdminRequest.Decide(deciding.id(), deciding.commit()), this::decided);
  }

  private void listed(List<String> ids, Reply reply) {
    if (!(reply instanceof Reply.Prepared listing && listing.ids().containsAll(ids))) {
      throw new AssertionError("UNRESOLVED: " + ids + " are prepared, but the list is " + reply);
    }
    goOn();
  }

  private void decided(Reply reply) {
    if (reply instanceof Reply.Failure failure
        && !(repeated && failure.code() == ErrorCode.NOT_PREPARED)) {
      throw new AssertionError("UNRESOLVED: deciding " + deciding + " got " + failure);
    }
    Outcome outcome = deciding.commit() ? Outcome.COMMITTED : Outcome.ABORTED;
    tally.count("prepared and " + outcome);
    record(deciding, outcome);
    deciding = null;
    repeated = false;
    goOn();
  }

  private void goOn() {
    asking = false;
    thread.post(this::act);
  }

  private void record(Branch branch, Outcome outcome) {
    Transaction work = branch.work();
    long began = branch.commit() ? decidedTick : work.began();
    transactions.add(new Transaction(work.name(), began, ticks.getAsLong(), outcome, work.calls()));
  }

  @Override
  public String toString() {
    return finished() ? "idle" : "deciding " + deciding + " and then " + undecided;
  }
}
