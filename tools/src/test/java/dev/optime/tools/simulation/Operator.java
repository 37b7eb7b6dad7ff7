package dev.optime.tools.simulation;

import dev.optime.ErrorCode;
import dev.optime.tools.history.Transaction;
import dev.optime.tools.history.Transaction.Call;
import dev.optime.tools.history.Transaction.Outcome;
import dev.optime.tools.schedule.Action;
import dev.optime.tools.schedule.Result;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;

/**
 * Changes the scheme and drops tables when it is told to, unless it is busy. In the history a drop
 * is a transaction that deletes every key of its table.
 */
final class Operator implements Party {
  private final LongSupplier ticks;
  private final Tally tally;
  private final int keysPerTable;
  private final List<Transaction> drops = new ArrayList<>();
  private Caller caller;
  private AdminRequest pending;
  private long began;
  private boolean cancelled;

  Operator(int keysPerTable, LongSupplier ticks, Tally tally) {
    this.keysPerTable = keysPerTable;
    this.ticks = ticks;
    this.tally = tally;
  }

  void changeScheme(String scheme) {
    start(new AdminRequest.ChangeScheme(Protocol.DEFAULT_DATABASE, scheme));
  }

  void dropTable(String table) {
    start(new AdminRequest.DropTable(table));
  }

  @Override
  public void connected(Caller stream) {
    caller = stream;
  }

  @Override
  public void disconnected(boolean crashed) {
    caller = null;
    end(Outcome.UNKNOWN, crashed ? ticks.getAsLong() : Transaction.NEVER);
  }

  @Override
  public boolean finished() {
    return pending == null;
  }

  @Override
  public boolean awaitsCommit() {
    return pending != null;
  }

  @Override
  public void cancel() {
    if (pending != null) {
      cancelled = true;
      caller.send(new Request.Cancel());
    }
  }

  @Override
  public List<Transaction> transactions() {
    return drops;
  }

  private void start(AdminRequest request) {
    if (caller != null && pending == null) {
      pending = request;
      cancelled = false;
      began = ticks.getAsLong();
      caller.ask(request, this::answered);
    }
  }

  private void answered(Reply reply) {
    if (!(reply instanceof Reply.Failure failure)) {
      tally.count(pending instanceof AdminRequest.DropTable ? "table drop" : "scheme change");
      end(Outcome.COMMITTED, ticks.getAsLong());
    } else if (failure.code() == ErrorCode.NO_SUCH_TABLE
        || (pending instanceof AdminRequest.ChangeScheme
            && failure.message().contains("has prepared"))
        || (failure.code() == ErrorCode.CANCELLED && cancelled)) {
      end(Outcome.ABORTED, ticks.getAsLong());
    } else {
      throw new AssertionError("UNEXPECTED ERROR: " + failure + " for " + pending);
    }
  }

  private void end(Outcome outcome, long ended) {
    if (pending instanceof AdminRequest.DropTable drop) {
      List<Call> deletes = new ArrayList<>();
      for (int key = 0; key < keysPerTable; key++) {
        deletes.add(new Call(new Action.Delete(drop.name() + key), Result.OK));
      }
      drops.add(new Transaction("drop at " + began, began, ended, outcome, deletes));
    }
    pending = null;
  }

  @Override
  public String toString() {
    return pending == null ? "idle" : "awaiting " + pending;
  }
}
