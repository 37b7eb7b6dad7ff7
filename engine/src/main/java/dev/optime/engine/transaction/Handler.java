package dev.optime.engine.transaction;

import static java.util.Objects.requireNonNull;

import dev.optime.ErrorCode;
import dev.optime.engine.catalog.Binding;
import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Clock;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Guard;
import dev.optime.engine.entry.Intent;
import dev.optime.engine.entry.KeyRange;
import dev.optime.engine.entry.Table;
import dev.optime.engine.entry.Transaction;
import dev.optime.engine.entry.Version;
import dev.optime.engine.scheme.Conflicts;
import dev.optime.engine.scheme.Plan;
import dev.optime.engine.scheme.Scheme;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Runs one transaction, a request at a time, on its worker's lane. Each request ends in one call to
 * the {@link Client}, within the request's method or later. Requests have been checked against the
 * limits and the codecs before they come here.
 */
public final class Handler implements Transaction.Owner {
  private static final Reply OK = new Reply.Ok();

  /** Hears how requests end. */
  public interface Client {
    /** The request is done, and has this reply if it is of a kind that has one. */
    void completed(@Nullable Reply reply);

    /** The transaction has aborted, during a request or between two. */
    void aborted(Failure reason);
  }

  final Limits limits;
  final Plan plan;
  final Workspace workspace = new Workspace();
  final View view;
  final Transaction transaction;
  private final Worker worker;
  private final Client client;
  private final Clock clock;
  private final boolean readOnly;

  private List<Guard> guards = List.of();
  private @Nullable Step step;
  private boolean ended;

  /** The worker's list of open transactions, oldest first. */
  @Nullable Handler older;

  @Nullable Handler younger;
  final long beginStamp;

  /** When its last request ended, or {@link Long#MAX_VALUE} during one. */
  long idleSinceMillis;

  /** Begins a transaction. */
  public Handler(Worker worker, Client client, Scheme scheme, Request.Begin begin) {
    this.worker = worker;
    this.client = client;
    this.limits = worker.limits;
    this.clock = worker.sequencer.clock;
    this.readOnly = begin.readOnly();
    Scheme rules = readOnly ? scheme.snapshots() : scheme;
    this.plan = rules.plan();
    this.transaction =
        new Transaction(worker.sequencer.nextSerial(), begin.losses(), rules, worker.lane(), this);
    if (plan.stampedAtBegin()) {
      clock.openSnapshot(transaction);
    }
    this.beginStamp = plan.stampedAtBegin() ? transaction.stamp() : clock.now();
    this.view = new View(beginStamp);
    this.idleSinceMillis = worker.nowMillis();
    worker.opened(this);
  }

  /** Returns whether it may only read. */
  public boolean readOnly() {
    return readOnly;
  }

  /** Reads keys. */
  public void read(Binding binding, Request.Read read) {
    idleSinceMillis = Long.MAX_VALUE;
    new ReadStep(this, binding, read).advance();
  }

  /** Reads a page of a range. */
  public void scan(Binding binding, Request.Scan scan) {
    idleSinceMillis = Long.MAX_VALUE;
    new ScanStep(this, binding, scan).advance();
  }

  /** Sets a key, or deletes it if {@code value} is null. */
  public void write(Binding binding, byte[] key, byte @Nullable [] value) {
    if (!failed(workspace.use(binding))) {
      Slot slot = slot(binding.table(), key);
      boolean first = !slot.changed();
      workspace.write(slot, value);
      announce(slot, first);
    }
  }

  /** Adds to a number. */
  public void add(Binding binding, Request.Add add) {
    if (!failed(workspace.use(binding))) {
      Slot slot = slot(binding.table(), add.key());
      boolean first = !slot.changed();
      if (!failed(workspace.add(slot, add))) {
        announce(slot, first);
      }
    }
  }

  /** Answers at once, which shows that every earlier request was accepted. */
  public void flush() {
    complete(OK);
  }

  /** Commits, with {@code receipt} in the same log record if there is one. */
  public void commit(Receipt receipt) {
    idleSinceMillis = Long.MAX_VALUE;
    if (workspace.changed()) {
      CommitStep commit = new CommitStep(this, () -> decide(receipt));
      if (worker.sequencer.log.congested()) {
        worker.whenLogHasRoom(() -> later(commit::advance));
      } else {
        commit.advance();
      }
    } else if (prepare()) {
      acknowledge(view.position());
    }
  }

  /** Aborts and tells the client, unless the commit has been decided. */
  public void fail(Failure reason) {
    if (ended) {
      return;
    }
    transaction.abort(reason);
    end();
    if (reason.code() == ErrorCode.BELOW_FLOOR || reason.code() == ErrorCode.OVERFLOW) {
      // These are answers rather than accidents, so what they rest on must not be lost.
      worker.whenDurable(view.position(), () -> client.aborted(reason));
    } else {
      client.aborted(reason);
    }
  }

  @Override
  public void doomed(Failure reason) {
    fail(reason);
  }

  @Override
  public void answered(Access access) {
    if (ended || failed(transaction.doom())) {
      return;
    }
    Failure refusal = access.refusal();
    if (refusal == null) {
      requireNonNull(step).answered(access);
    } else if (refusal.stillOpen()) {
      complete(refusal);
    } else {
      fail(refusal);
    }
  }

  Slot slot(Table table, byte[] key) {
    // A snapshot gives the same answer every time, so it has nothing to remember.
    return readOnly ? new Slot(table, key) : workspace.slot(table, key);
  }

  void ask(Step asker, Slot slot, Intent intent) {
    ask(asker, slot.entry(), intent, slot.seen == null ? Access.UNREAD : view.stamp());
  }

  void ask(Step asker, Entry entry, Intent intent, long unchangedSince) {
    step = asker;
    new Access(transaction, entry, intent, unchangedSince).send();
  }

  void guard(Table table, KeyRange range) {
    guards = Workspace.appended(guards, table.guard(range, transaction));
  }

  /** Takes a version into the view. Returns false if that has failed the transaction. */
  boolean see(Version version) {
    Entry changed = view.include(version);
    return changed == null || !failed(Conflicts.staleRead(changed));
  }

  /** Ends a read. The codecs are checked again, since the table may have got its own meanwhile. */
  void show(Binding binding, Reply reply) {
    if (failed(binding.mismatch(false)) || outgrewLimits()) {
      return;
    }
    if (readOnly && view.position() > worker.sequencer.log.durablePosition()) {
      worker.whenDurable(view.position(), () -> later(() -> complete(reply)));
    } else {
      complete(reply);
    }
  }

  /** Fails the transaction if there is a reason to, and returns whether there was. */
  boolean failed(@Nullable Failure reason) {
    if (reason != null) {
      fail(reason);
    }
    return reason != null;
  }

  /** Runs {@code task} on the lane, unless the transaction has ended by then. Any thread. */
  void later(Runnable task) {
    worker
        .lane()
        .post(
            () -> {
              if (!ended) {
                task.run();
              }
            });
  }

  /** Passes the point after which nobody else can abort it. Returns false if somebody has. */
  boolean prepare() {
    return transaction.prepare() || !failed(transaction.doom());
  }

  private void announce(Slot slot, boolean first) {
    if (outgrewLimits()) {
      return;
    }
    if (first && plan.announcesWrites()) {
      idleSinceMillis = Long.MAX_VALUE;
      ask(access -> complete(null), slot, Intent.WRITE);
    } else {
      slot.entry(); // If it misses memory, it loads while the client goes on.
      complete(null);
    }
  }

  private boolean outgrewLimits() {
    return failed(workspace.overLimit(limits, guards.size() + view.unlockedRanges().size()));
  }

  private void complete(@Nullable Reply reply) {
    idleSinceMillis = worker.nowMillis();
    client.completed(reply);
  }

  private void decide(Receipt receipt) {
    Sequencer.Decision decision = worker.sequencer.decide(transaction, workspace, receipt);
    if (!failed(decision.refusal())) {
      acknowledge(decision.position());
    }
  }

  private void acknowledge(long position) {
    end();
    Client waiting = client; // The wait should not keep the workspace alive.
    worker.whenDurable(position, () -> waiting.completed(OK));
  }

  private void end() {
    ended = true;
    if (plan.stampedAtBegin()) {
      clock.closeSnapshot(transaction);
    }
    transaction.end();
    for (Guard guard : guards) {
      guard.remove();
    }
    worker.closed(this);
  }
}
