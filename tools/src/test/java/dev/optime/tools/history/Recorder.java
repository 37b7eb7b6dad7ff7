package dev.optime.tools.history;

import dev.optime.tools.history.Transaction.Call;
import dev.optime.tools.history.Transaction.Outcome;
import dev.optime.tools.schedule.Action;
import dev.optime.tools.schedule.Result;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;

/** Notes what one client does and sees. It belongs to whatever drives that client. */
public final class Recorder {
  private final String client;
  private final LongSupplier ticks;
  private final List<Transaction> transactions = new ArrayList<>();
  private final List<Call> calls = new ArrayList<>();
  private Action outstanding;
  private int ended;
  private long began;
  private boolean readOnly;

  /** All recorders of one history share {@code ticks}, which must never go backwards. */
  public Recorder(String client, LongSupplier ticks) {
    this.client = client;
    this.ticks = ticks;
  }

  /** Call this before the action is sent. */
  public void invoke(Action action) {
    outstanding = action;
    if (action instanceof Action.Begin begin) {
      began = ticks.getAsLong();
      readOnly = begin.readOnly();
    }
  }

  /** Call this after its result has arrived. Returns whether the transaction is still open. */
  public boolean complete(Result result) {
    if (result instanceof Result.Aborted) {
      if (readOnly) {
        throw new AssertionError("A read-only transaction of " + client + " was " + result);
      }
      end(Outcome.ABORTED, ticks.getAsLong());
    } else if (outstanding instanceof Action.Commit) {
      end(Outcome.COMMITTED, ticks.getAsLong());
    } else if (outstanding instanceof Action.Abort) {
      end(Outcome.ABORTED, ticks.getAsLong());
    } else {
      calls.add(new Call(outstanding, result));
      return true;
    }
    return false;
  }

  /** Ends the open transaction, which a fault may do in place of a result. */
  public void end(Outcome outcome, long tick) {
    // However a snapshot ends, what it was shown is promised to be current and durable.
    Outcome judgedAs = readOnly ? Outcome.COMMITTED : outcome;
    transactions.add(take(judgedAs, tick));
  }

  /** Ends the open transaction without recording it, for one that somebody else will decide. */
  public Transaction take(Outcome outcome, long tick) {
    Transaction taken = new Transaction(client + "." + ++ended, began, tick, outcome, calls);
    calls.clear();
    return taken;
  }

  /** Returns the transactions that have ended. */
  public List<Transaction> transactions() {
    return List.copyOf(transactions);
  }
}
