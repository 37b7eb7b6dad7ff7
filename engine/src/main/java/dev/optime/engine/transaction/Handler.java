package dev.optime.engine.transaction;

import static java.util.Objects.requireNonNull;

import dev.optime.ErrorCode;
import dev.optime.engine.catalog.Binding;
import dev.optime.engine.catalog.Database;
import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Clock;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Intent;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Rule;
import dev.optime.engine.entry.Table;
import dev.optime.engine.entry.Transaction;
import dev.optime.engine.insight.Stopwatch;
import dev.optime.engine.scheme.Conflicts;
import dev.optime.engine.scheme.Locks;
import dev.optime.engine.scheme.Plan;
import dev.optime.engine.scheme.Priority;
import dev.optime.engine.scheme.Scheme;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import dev.optime.wire.ScopeRequest;
import org.jspecify.annotations.Nullable;

/**
 * Runs one transaction, a request at a time, on its worker's lane. Each request ends in one call to
 * the {@link Client}, within the request's method or later. Requests have been checked against the
 * limits and the codecs before they come here.
 */
public final class Handler implements Transaction.Owner {
  static final Reply OK = new Reply.Ok();

  /** Hears how requests end. */
  public interface Client {
    /** The request is done, and has this reply if it is of a kind that has one. */
    void completed(@Nullable Reply reply);

    /** The transaction has aborted, during a request or between two. */
    void aborted(Failure reason);
  }

  final Limits limits;

  final TableLocks tableLocks = new TableLocks(this);
  final Workspace workspace = new Workspace();
  final View view;
  final Transaction transaction;
  final Worker worker;
  final Database database;
  private final Request.Begin begin;
  private final Client client;
  private final Clock clock;
  private final boolean readOnly;

  /** These two change only if a {@link LockingStep} turns it to locking. */
  Scheme scheme;

  Plan plan;

  /** Null unless it is a shard's part of a transaction. */
  @Nullable Branch branch;

  /** The scope that requests run in. */
  Scope scope = workspace;

  @Nullable Family family;

  private @Nullable Step step;
  private boolean ended;

  /** Whether a lock on the table makes locks on keys needless for the current request. */
  private boolean coveredByTable;

  /** The worker's list of open transactions, oldest first. */
  @Nullable Handler older;

  @Nullable Handler younger;
  final long beginStamp;
  final long beginMillis;
  private final Stopwatch stopwatch;

  /** When its last request ended, or {@link Long#MAX_VALUE} during one. */
  long idleSinceMillis;

  /** Begins a transaction. The request goes on in {@link #start}. */
  public Handler(Worker worker, Client client, Database database, Request.Begin begin) {
    this.database = database;
    this.begin = begin;
    this.worker = worker;
    this.client = client;
    this.limits = worker.limits;
    this.clock = worker.sequencer.clock;
    this.readOnly = begin.readOnly();
    this.scheme =
        readOnly ? database.scheme().snapshots() : Priority.rules(database.scheme(), begin);
    this.plan = scheme.plan();
    this.transaction =
        new Transaction(worker.sequencer.nextSerial(), begin.losses(), scheme, worker.lane(), this);
    if (plan.stampedAtBegin()) {
      clock.openSnapshot(transaction);
    }
    this.beginStamp = plan.stampedAtBegin() ? transaction.stamp() : clock.now();
    this.view = new View(beginStamp);
    this.idleSinceMillis = Long.MAX_VALUE;
    this.beginMillis = worker.nowMillis();
    this.stopwatch = readOnly ? Stopwatch.OFF : worker.meter.begin();
    worker.opened(this);
  }

  /** Finishes the request that began it. */
  public void start() {
    if (readOnly) {
      dependOnPresent();
    }
    if (!readOnly && Priority.senior(begin.losses())) {
      lock(database.seniority(), Mode.EXCLUSIVE, access -> complete(null));
    } else {
      complete(null);
    }
  }

  /** Returns how it was begun. */
  public Request.Begin begin() {
    return begin;
  }

  /** Returns the stamp at which it resolves the names of tables. */
  public long beginStamp() {
    return beginStamp;
  }

  /** Must see each request first. Returns whether savepoints and nesting have dealt with it. */
  public boolean familyTakes(Request request) {
    return (family != null || request instanceof ScopeRequest) && family().takes(request);
  }

  Family family() {
    if (family == null) {
      family = new Family(this);
    }
    return family;
  }

  /** Reads, writes or locks, once it holds the lock on the table that this takes. */
  public void run(Binding binding, Request.OnTable request) {
    idleSinceMillis = Long.MAX_VALUE;
    if (!readOnly) {
      Table table = binding.table();
      Mode mode = tableLocks.neededFor(table, request);
      if (!tableLocks.tryLock(table, mode)) {
        tableLocks.lock(table, mode, () -> run(binding, request));
        return;
      }
      if (failed(binding.dropped())) {
        return;
      }
      coveredByTable = tableLocks.coversKeys(table, request.writes());
    }
    view.dependOn(binding.position());
    if (request instanceof Request.Read read) {
      new ReadStep(this, binding, read).advance();
    } else if (request instanceof Request.OnKey change) {
      if (!refused(scope.use(binding))) {
        new WriteStep(this, slot(binding.table(), change.key())).change(change);
      }
    } else if (request instanceof Request.Scan scan) {
      new ScanStep(this, binding, scan).advance();
    } else if (request instanceof Request.Lock lock && lock.key() != null && !coveredByTable) {
      new WriteStep(this, slot(binding.table(), lock.key())).declare(lock.exclusive());
    } else {
      complete(null);
    }
  }

  /** Answers at once, which shows that every earlier request was accepted. */
  public void flush() {
    complete(OK);
  }

  /** Commits, with {@code receipt} in the same log record if there is one. */
  public void commit(Receipt receipt) {
    stopwatch.committing();
    if (workspace.changed()) {
      prepareThen(() -> decide(receipt));
      return;
    }
    if (!readOnly) {
      dependOnPresent();
    }
    if (begin.twoPhase()) {
      // The other parts of the same work commit now, so its reads must be true now.
      prepareThen(() -> acknowledge(view.position()));
    } else if (prepare()) {
      acknowledge(view.position());
    }
  }

  /** Runs the first step of a commit, and {@code then} unless that fails the transaction. */
  void prepareThen(Runnable then) {
    busy();
    new CommitStep(this, then).start();
  }

  /** Aborts and tells the client, unless the commit has been decided. */
  public void fail(Failure reason) {
    if (ended) {
      return;
    }
    transaction.abort(reason);
    Tally.failed(this, reason);
    release(worker);
    leave();
    if (reason.code() == ErrorCode.BELOW_FLOOR || reason.code() == ErrorCode.OVERFLOW) {
      // These are answers rather than accidents, so what they rest on must not be lost.
      dependOnPresent();
      worker.whenDurable(view.position(), () -> client.aborted(reason));
    } else {
      client.aborted(reason);
    }
  }

  /**
   * Ends the request with an error. In a child that fails only the child, unless it is a conflict.
   */
  public void refuse(Failure reason) {
    refuse(Failure.isConflict(reason.code()) ? workspace : scope, reason);
  }

  /** Ends the request by failing {@code culprit}: the selected scope, or an ancestor of it. */
  void refuse(Scope culprit, Failure reason) {
    if (culprit instanceof Child child) {
      requireNonNull(family).refuse(child, reason);
    } else {
      fail(reason);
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
    Tally.answered(this, access);
    Failure refusal = access.refusal();
    if (refusal == null) {
      requireNonNull(step).answered(access);
    } else if (refusal.stillOpen() && scope == workspace) {
      if (!outgrewLimits()) {
        complete(refusal);
      }
    } else {
      fail(refusal.closing()); // A read that is late for a child is late for its retries too.
    }
  }

  boolean readOnly() {
    return readOnly;
  }

  /** Returns the access on which it waits for another transaction, if it does. */
  @Nullable Access suspension() {
    // A walk over many idle handlers is spared a cache miss for each.
    return idleSinceMillis == Long.MAX_VALUE && transaction.undecided()
        ? transaction.waiting()
        : null;
  }

  boolean coveredByTable() {
    return coveredByTable;
  }

  Slot slot(Table table, byte[] key) {
    // A snapshot gives the same answer every time, so it has nothing to remember.
    return readOnly ? new Slot(table, key) : workspace.slot(table, key);
  }

  void ask(Step asker, Slot slot, Intent intent) {
    if (slot.claim == null && !coveredByTable && scheme.escalationKeys() != Scheme.NO_HIERARCHY) {
      tableLocks.countKey(slot.table);
    }
    ask(asker, slot.entry(), intent, slot.seen == null ? Access.UNREAD : view.stamp());
  }

  void ask(Step asker, Entry entry, Intent intent, long unchangedSince) {
    Rule rule = coveredByTable ? Locks::readCommitted : scheme;
    send(asker, new Access(transaction, rule, entry, intent, unchangedSince));
  }

  void send(Step asker, Access access) {
    step = asker;
    access.send();
  }

  /** Asks for a key that it has not read, without waiting for a lock. */
  void askImpatient(Step asker, Slot slot, Intent intent) {
    step = asker;
    new Access(transaction, scheme, slot.entry(), intent, Access.UNREAD).sendImpatient();
  }

  /** Locks an entry that is no key, whatever the scheme. */
  void lock(Entry entry, Mode mode, Step then) {

    Rule rule = (locked, access) -> Locks.acquire(locked, access, mode);
    send(then, new Access(transaction, rule, entry, Intent.READ, Access.UNREAD));
  }

  /** Takes a version into the view. Returns false if that has failed the transaction. */
  boolean see(Access access) {
    Entry changed = view.include(access.entry(), access.version(), worker.sequencer);
    if (changed != null) {
      changed.post(scheme::outdated);
      fail(Conflicts.staleRead(changed));
    }
    return changed == null;
  }

  /** Takes the answer to a read of one key. Returns false if that has ended the request. */
  boolean took(Slot slot, Access access, boolean forUpdate) {
    if (!see(access)) {
      return false;
    }
    if (slot.seen == null && access.claim() == null && plan.validatesReads()) {
      view.watch(slot);
    }
    workspace.saw(slot, access.version());
    slot.seenForUpdate |= forUpdate;
    slot.claim = access.claim();
    return !outgrewLimits();
  }

  /** Ends a read. The codecs are checked again, since the table may have got its own meanwhile. */
  void show(Binding binding, Reply reply) {
    if (refused(binding.mismatch(false)) || outgrewLimits()) {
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

  /** The same as {@link #failed}, for an error that a child can take alone. */
  boolean refused(@Nullable Failure reason) {
    if (reason != null) {
      refuse(reason);
    }
    return reason != null;
  }

  /** Starts a request that may wait, and that no lock on a table stands in for. */
  void busy() {
    coveredByTable = false;
    idleSinceMillis = Long.MAX_VALUE;
  }

  /** Runs {@code task} on the lane, unless the transaction has ended by then. Any thread. */
  void later(Runnable task) {
    worker.lane().post(() -> unlessEnded(task));
  }

  void unlessEnded(Runnable task) {
    if (!ended) {
      task.run();
    }
  }

  /** Passes the point after which nobody else can abort it. Returns false if somebody has. */
  boolean prepare() {
    return transaction.prepare() || !failed(transaction.doom());
  }

  boolean outgrewLimits() {
    // Keys stay with the workspace when their child goes, so only bytes are a child's own affair.
    return failed(workspace.overKeyLimit(limits))
        || refused(workspace.overByteLimit(limits))
        || failed(workspace.charge(worker));
  }

  void complete(@Nullable Reply reply) {
    idleSinceMillis = worker.nowMillis();
    client.completed(reply);
  }

  /** Makes its answers wait until it is known that no other server has newer data. */
  void dependOnPresent() {
    view.dependOn(worker.sequencer.log.barrier());
  }

  private void decide(Receipt receipt) {
    Sequencer.Decision decision =
        worker.sequencer.decideUnlessFrozen(transaction, workspace, receipt);
    if (decision == null) {
      worker.sequencer.freezer.whenThawed(worker, () -> unlessEnded(() -> decide(receipt)));
    } else if (!failed(decision.refusal())) {
      acknowledge(decision.position());
    }
  }

  /** Keeps only what can outlive its lane: nobody will find it there to publish its table locks. */
  void loosen() {
    tableLocks.forEach((table, mode) -> tableLocks.publish(table));
    transaction.giveBack(database.seniority());
  }

  void acknowledge(long position) {
    release(worker);
    leave();
    worker.whenDurable(position, Tally.commit(worker.meter, readOnly, stopwatch, client));
  }

  /**
   * Leaves its lane with what it holds, and answers once the log is durable to {@code position}.
   */
  void detach(long position) {
    leave();
    Client waiting = client; // The wait should not keep the workspace alive.
    worker.whenDurable(position, () -> waiting.completed(OK));
  }

  void leave() {
    ended = true;
    worker.closed(this);
  }

  /** Gives up all that it holds, on the lane of {@code current}. */
  void release(Worker current) {
    if (plan.stampedAtBegin()) {
      clock.closeSnapshot(transaction);
    }
    if (plan.marksReads() && transaction.stamp() == Transaction.UNSTAMPED) {
      clock.stamp(transaction);
    }
    transaction.end();
    tableLocks.end();
    if (branch != null) {
      branch.released();
    }
    workspace.refund(worker.workspaces);
    workspace.releaseGuards(current, plan, transaction);
  }
}
