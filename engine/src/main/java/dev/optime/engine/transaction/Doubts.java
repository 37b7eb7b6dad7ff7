package dev.optime.engine.transaction;

import static java.util.Objects.requireNonNull;

import dev.optime.ErrorCode;
import dev.optime.engine.catalog.Binding;
import dev.optime.engine.catalog.Catalog;
import dev.optime.engine.catalog.Database;
import dev.optime.engine.catalog.Names;
import dev.optime.engine.catalog.SystemTables;
import dev.optime.engine.entry.BranchId;
import dev.optime.engine.entry.Transaction;
import dev.optime.engine.log.Redo;
import dev.optime.engine.store.Store;
import dev.optime.engine.transaction.Decisions.Decision;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.WireReader;
import dev.optime.wire.WireWriter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The branches on this shard that are prepared, and wait to hear their transaction's outcome. They
 * are held as {@link Prepared} ones are, but readers wait for them too: the commit may have taken
 * effect elsewhere already.
 *
 * <p>Thread-safe. Its lock is taken before the one that commits share.
 */
public final class Doubts {
  /** It also bounds what a freeze has to tell. */
  private static final int MAX_BRANCHES = 65_536;

  private final Catalog catalog;
  private final Sequencer sequencer;
  private final Decisions decisions;
  private final Map<BranchId, Doubt> byId = new LinkedHashMap<>();
  private volatile int count;

  private record Doubt(BranchId id, Held held, Ties ties) {
    Database database() {
      return held.handler().database;
    }
  }

  /** Takes back the locks of those in the store. No lane may be running yet. */
  public Doubts(Catalog catalog, Worker worker, Store store) {
    this.catalog = catalog;
    this.sequencer = worker.sequencer;
    this.decisions = new Decisions(sequencer, store);
    SystemTables.forEachRow(
        store,
        SystemTables.BRANCHES,
        row -> {
          WireReader value = new WireReader(row.value(), 0, row.value().length);
          Ties ties = Ties.read(value);
          Held held = Held.recover(catalog, worker, value.string(), value);
          cast(held.handler());
          held.handler().transaction.name(Ties.idOf(row));
          add(new Doubt(Ties.idOf(row), held, ties));
        });
  }

  /** Returns what this shard has decided as a home. */
  public Decisions decisions() {
    return decisions;
  }

  /** Returns how many there are. It takes no lock. */
  public int count() {
    return count;
  }

  /** Prepares a branch whose home is another shard, and answers without waiting for the disk. */
  public void promise(Handler handler, int home) {
    Ties ties = ties(handler, home, List.of(), null);
    handler.prepareThen(() -> keep(handler, ties, Receipt.NONE, position -> handler.detach(0)));
  }

  /** Prepares the home branch of a transaction that a client will decide under {@code xid}. */
  public void hold(Handler handler, int home, List<Integer> shards, String xid, Receipt receipt) {
    if (!handler.failed(Names.check("prepared transaction", xid))) {
      Ties ties = ties(handler, home, shards, xid);
      handler.prepareThen(() -> keep(handler, ties, receipt, handler::detach));
    }
  }

  /**
   * Prepares the home branch, and logs the commit of the whole with it. Unless that fails the
   * handler, it is {@code then} that hears of the end, once the decision has taken effect.
   */
  public void commit(
      Handler handler, int home, List<Integer> shards, Receipt receipt, Consumer<Decision> then) {
    Ties ties = ties(handler, home, shards, null);
    Decision decision = new Decision(requireNonNull(handler.branch).id, true, shards);
    Receipt both =
        record -> {
          decisions.issue(decision, record);
          receipt.issue(record);
        };
    handler.prepareThen(
        () ->
            keep(
                handler,
                ties,
                both,
                position -> {
                  handler.leave();
                  whenEffective(handler.worker, decision, position, then);
                }));
  }

  /** Decides what a client has prepared. Returns why not, or else calls {@code then} as above. */
  public @Nullable Failure decide(
      Worker worker, Database database, String xid, boolean commit, Consumer<Decision> then) {
    Decision decision;
    long position;
    synchronized (this) {
      Doubt doubt =
          undecided(database).filter(each -> xid.equals(each.ties.xid())).findAny().orElse(null);
      if (doubt == null) {
        return Prepared.unknown(xid);
      }
      decision = new Decision(doubt.id, commit, doubt.ties.shards());
      position =
          sequencer.betweenCommits(
              () -> sequencer.appendRecord(record -> decisions.issue(decision, record)));
    }
    whenEffective(worker, decision, position, then);
    return null;
  }

  /** Lists up to {@code limit} of the ids that clients have prepared, from after {@code after}. */
  public synchronized List<String> list(Database database, String after, int limit) {
    return undecided(database)
        .map(doubt -> requireNonNull(doubt.ties.xid()))
        .filter(xid -> Names.ORDER.compare(xid, after) > 0)
        .sorted(Names.ORDER)
        .limit(limit)
        .toList();
  }

  /** Ends a branch if it is in doubt, after any freeze, and then runs {@code then} on the lane. */
  public void apply(Worker worker, BranchId id, boolean commit, Runnable then) {
    if (end(worker, id, commit, false)) {
      then.run();
    } else {
      sequencer.freezer.whenThawed(worker, () -> apply(worker, id, commit, then));
    }
  }

  /** Commits a branch if it is in doubt, for the holder of a freeze. */
  public void commitFrozen(Worker worker, BranchId id) {
    end(worker, id, true, true);
  }

  /** Rolls back those of a database that is being dropped, whatever was decided. */
  public void discard(Worker worker, Database database) {
    List<Doubt> all;
    synchronized (this) {
      all = byId.values().stream().filter(doubt -> doubt.database() == database).toList();
    }
    all.forEach(doubt -> end(worker, doubt.id, false, true));
  }

  /**
   * Returns whether this shard, as the home of a transaction, has an outcome or may come to one.
   */
  public synchronized boolean knows(BranchId id) {
    return byId.containsKey(id) || decisions.has(id);
  }

  /** Returns whether a branch in doubt is to drop a table. */
  public synchronized boolean dropping(Database database, String table) {
    return byId.values().stream()
        .anyMatch(doubt -> doubt.database() == database && table.equals(doubt.ties.dropped()));
  }

  /** Returns the home of each branch. */
  public synchronized Map<BranchId, Integer> homes() {
    Map<BranchId, Integer> homes = new LinkedHashMap<>();
    byId.forEach((id, doubt) -> homes.put(id, doubt.ties.home()));
    return homes;
  }

  private static Ties ties(Handler handler, int home, List<Integer> shards, @Nullable String xid) {
    Binding dropping = requireNonNull(handler.branch).dropping;
    return new Ties(home, shards, xid, dropping == null ? null : dropping.table().name());
  }

  private Stream<Doubt> undecided(Database database) {
    return byId.values().stream()
        .filter(
            doubt ->
                doubt.ties.xid() != null
                    && doubt.database() == database
                    && !decisions.has(doubt.id));
  }

  private void whenEffective(
      Worker worker, Decision decision, long position, Consumer<Decision> then) {
    Runnable applyHere =
        () -> apply(worker, decision.id(), decision.commit(), () -> then.accept(decision));
    worker.whenDurable(position, () -> decisions.takeEffect(worker, List.of(decision), applyHere));
  }

  private void keep(Handler handler, Ties ties, Receipt receipt, LongConsumer logged) {
    if (handler.failed(Held.sizeRefusal(handler))) {
      return;
    }
    Sequencer.Decision decision = log(handler, ties, receipt);
    if (decision == null) {
      sequencer.freezer.whenThawed(
          handler.worker, () -> handler.unlessEnded(() -> keep(handler, ties, receipt, logged)));
    } else if (!handler.failed(decision.refusal())) {
      logged.accept(decision.position());
    }
  }

  /** Returns null during a freeze: a backup must not have a home's record without the others. */
  private synchronized Sequencer.@Nullable Decision log(
      Handler handler, Ties ties, Receipt receipt) {
    String xid = ties.xid();
    if (xid != null
        && undecided(handler.database).anyMatch(doubt -> xid.equals(doubt.ties.xid()))) {
      return new Sequencer.Decision(0, Prepared.taken(xid));
    }
    if (count + decisions.count() >= MAX_BRANCHES) {
      return new Sequencer.Decision(
          0,
          new Failure(
              ErrorCode.OVERLOADED,
              "a shard holds at most "
                  + MAX_BRANCHES
                  + " transactions that span shards and are not settled"));
    }
    BranchId id = requireNonNull(handler.branch).id;
    WireWriter value = new WireWriter();
    ties.write(value);
    value.string(handler.database.name());
    PreparedRow.writeHoldings(value, handler);
    Supplier<Sequencer.Decision> append =
        () ->
            sequencer.note(
                handler.workspace,
                record -> {
                  cast(handler);
                  Redo.put(record, SystemTables.BRANCHES, Ties.key(id), PreparedRow.bytes(value));
                  receipt.issue(record);
                });
    Sequencer.Decision decision =
        ties.shards().isEmpty() ? append.get() : sequencer.freezer.unlessFrozen(append);
    if (decision != null && decision.refusal() == null) {
      add(new Doubt(id, Held.keep(catalog, handler), ties));
    }
    return decision;
  }

  /** Makes readers heed a branch. */
  private static void cast(Handler handler) {
    handler.transaction.castDoubt();
    // No stamp tells whether such a table has changed, so views must look at its entries from now
    // on.
    handler.tableLocks.forEach((table, mode) -> table.written(Transaction.UNSTAMPED));
  }

  /** Returns false if a freeze is in the way. */
  private boolean end(Worker worker, BranchId id, boolean commit, boolean evenIfFrozen) {
    Doubt doubt;
    Long position;
    synchronized (this) {
      doubt = byId.get(id);
      if (doubt == null) {
        return true;
      }
      Supplier<Long> append = () -> logEnd(doubt, commit);
      position =
          evenIfFrozen ? sequencer.betweenCommits(append) : sequencer.freezer.unlessFrozen(append);
      if (position == null) {
        return false;
      }
      byId.remove(id);
      count = byId.size();
    }
    doubt.held.release(catalog, worker, commit, position);
    return true;
  }

  private long logEnd(Doubt doubt, boolean commit) {
    for (Binding binding : doubt.held.bindings()) {
      // A crash before the next record leaves the branch in doubt, with nothing left to drop.
      if (commit
          && binding.table().name().equals(doubt.ties.dropped())
          && binding.table().codecs() != null) {
        catalog.dropTable(binding, doubt.held.handler().transaction);
      }
    }
    return doubt.held.log(
        commit, record -> Redo.put(record, SystemTables.BRANCHES, Ties.key(doubt.id), null));
  }

  private void add(Doubt doubt) {
    byId.put(doubt.id, doubt);
    count = byId.size();
  }
}
