package dev.optime.engine.transaction;

import dev.optime.engine.catalog.Binding;
import dev.optime.engine.entry.Clock;
import dev.optime.engine.entry.Transaction;
import dev.optime.engine.entry.Version;
import dev.optime.engine.log.Log;
import dev.optime.engine.log.Redo;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.WireWriter;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Puts transactions in order: it numbers them as they begin, and gives each commit its stamp and
 * its place in the log. That is the one lock that commits share, and it is held for a copy.
 */
public final class Sequencer {
  /** Can hold the order still. */
  public final Freezer freezer = new Freezer(this);

  final Clock clock;
  final Log log;
  private final AtomicLong serials = new AtomicLong();
  private final WireWriter record = new WireWriter();
  private volatile long decidedStamp;

  /** Where a commit went in the log, or else why it did not. */
  record Decision(long position, @Nullable Failure refusal) {}

  /** Makes the sequencer of one server. */
  public Sequencer(Clock clock, Log log) {
    this.clock = clock;
    this.log = log;
  }

  /**
   * Returns the highest stamp of a commit. Unlike the clock, it moves only once the tables know of
   * that.
   */
  long decidedStamp() {
    return decidedStamp;
  }

  /** Reads or changes the catalog while no commit is half way into the log. */
  public synchronized <T extends @Nullable Object> T betweenCommits(Supplier<T> action) {
    return action.get();
  }

  long nextSerial() {
    return serials.incrementAndGet();
  }

  /** Logs a prepared transaction, and gives each write claim the version to install. */
  synchronized Decision decide(Transaction transaction, Workspace workspace, Receipt receipt) {
    return handOut(transaction, workspace, append(transaction, workspace, receipt));
  }

  /** The same, but during a freeze it does nothing and returns null. */
  @Nullable Decision decideUnlessFrozen(
      Transaction transaction, Workspace workspace, Receipt receipt) {
    Decision decision;
    synchronized (this) {
      if (freezer.frozen()) {
        return null;
      }
      decision = append(transaction, workspace, receipt);
    }
    return handOut(transaction, workspace, decision);
  }

  private static Decision handOut(Transaction transaction, Workspace workspace, Decision decision) {
    if (decision.refusal() == null) {
      for (Slot slot : workspace.slots()) {
        if (slot.written) {
          slot.claim().commit(new Version(slot.value, transaction.stamp(), decision.position()));
        }
      }
    }
    return decision;
  }

  /** Logs a receipt without the writes, and fixes the codecs of the tables that they are for. */
  synchronized Decision note(Workspace workspace, Receipt receipt) {
    Failure mismatch = defineTables(workspace);
    return mismatch != null ? new Decision(0, mismatch) : new Decision(appendRecord(receipt), null);
  }

  private @Nullable Failure defineTables(Workspace workspace) {
    // Two first writers of a table may disagree on its codecs, and only here is one of them first.
    for (Binding binding : workspace.firstWrites()) {
      Failure mismatch = binding.mismatch(true);
      if (mismatch != null) {
        return mismatch;
      }
    }
    for (Binding binding : workspace.firstWrites()) {
      binding.define(record);
    }
    return null;
  }

  /** For a caller that holds the lock. */
  long appendRecord(Receipt receipt) {
    receipt.issue(record);
    long position = log.append(record.array(), record.size());
    record.clear();
    return position;
  }

  private Decision append(Transaction transaction, Workspace workspace, Receipt receipt) {
    Failure mismatch = defineTables(workspace);
    if (mismatch != null) {
      return new Decision(0, mismatch);
    }
    if (transaction.stamp() == Transaction.UNSTAMPED) {
      clock.stamp(transaction);
    }
    long stamp = transaction.stamp();
    for (Slot slot : workspace.slots()) {
      // A write that a later one has overtaken stays out, so that replay needs no stamps.
      if (slot.written && slot.claim().entry().advanceLoggedStamp(stamp)) {
        Redo.put(record, slot.table.id(), slot.key, slot.value);
        slot.table.written(stamp);
      }
    }
    long position = appendRecord(receipt);
    if (stamp > decidedStamp) {
      decidedStamp = stamp;
    }
    return new Decision(position, null);
  }
}
