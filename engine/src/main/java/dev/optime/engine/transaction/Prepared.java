package dev.optime.engine.transaction;

import static java.util.Objects.requireNonNull;

import dev.optime.ErrorCode;
import dev.optime.engine.catalog.Binding;
import dev.optime.engine.catalog.Catalog;
import dev.optime.engine.catalog.Database;
import dev.optime.engine.catalog.Names;
import dev.optime.engine.catalog.SystemTables;
import dev.optime.engine.entry.Codecs;
import dev.optime.engine.entry.Table;
import dev.optime.engine.insight.Stopwatch;
import dev.optime.engine.store.Store;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Reply.Row;
import dev.optime.wire.Request;
import dev.optime.wire.WireReader;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The transactions between the two steps of their commit. Each has left its socket and its lane,
 * and is nothing but locks and a workspace, which are also in the log. It has no stamp until it is
 * decided, so snapshots pass it, and it does not hold the horizon back.
 *
 * <p>Thread-safe. Its lock is taken before the one that commits share.
 */
public final class Prepared {
  private static final int MAX_PER_DATABASE = 65_536;

  /** Hears nothing, since a recovered transaction is prepared before any request could run. */
  private static final Handler.Client NOBODY =
      new Handler.Client() {
        @Override
        public void completed(@Nullable Reply reply) {}

        @Override
        public void aborted(Failure reason) {}
      };

  private final Catalog catalog;
  private final Sequencer sequencer;
  private final Map<Database, NavigableMap<String, Held>> byDatabase = new HashMap<>();

  /** The bindings keep in memory the tables that it has read but nobody has written. */
  private record Held(Handler handler, List<Binding> bindings) {}

  /** A prepared transaction. One that was recovered is as old as the engine. */
  public record Listed(long serial, String database, String id, long ageMillis) {}

  /** Takes back the locks of those in the store. No lane may be running yet. */
  public Prepared(Catalog catalog, Worker worker, Store store) {
    this.catalog = catalog;
    this.sequencer = worker.sequencer;
    SystemTables.forEachRow(store, SystemTables.PREPARED, row -> recover(row, worker));
  }

  /** Runs the first step of a commit, and then keeps the transaction under {@code id}. */
  public void prepare(Handler handler, String id, Receipt receipt) {
    if (!handler.begin().twoPhase() || handler.readOnly()) {
      handler.fail(
          new Failure(
              ErrorCode.INVALID_STATE,
              "only a read-write transaction begun as two-phase can be prepared"));
    } else if (!handler.failed(Names.check("prepared transaction", id))) {
      handler.prepareThen(() -> keep(handler, id, receipt));
    }
  }

  /** Commits or rolls back, on the lane of {@code worker}. Returns why not, if it cannot. */
  public synchronized @Nullable Failure decide(
      Worker worker, Database database, String id, boolean commit) {
    NavigableMap<String, Held> all = byDatabase.get(database);
    Held held = all == null ? null : all.remove(id);
    if (all == null || held == null) {
      Failure invalid = Names.check("prepared transaction", id);
      return invalid != null
          ? invalid
          : new Failure(ErrorCode.NOT_PREPARED, "no transaction is prepared as " + id);
    }
    if (all.isEmpty()) {
      byDatabase.remove(database);
    }
    Handler handler = held.handler();
    Receipt erasure = record -> PreparedRow.delete(record, database.name(), id);
    Sequencer.Decision decision =
        commit
            ? sequencer.decide(handler.transaction, handler.workspace, erasure)
            : sequencer.note(handler.workspace, erasure);
    if (decision.refusal() != null) {
      throw new IllegalStateException("a prepared transaction was refused: " + decision.refusal());
    }
    handler.release(worker);
    if (commit) {
      worker.whenDurable(decision.position(), () -> worker.meter.committed(Stopwatch.OFF));
    } else {
      worker.meter.aborted(ErrorCode.CANCELLED);
    }
    held.bindings().forEach(catalog::unbind);
    return null;
  }

  /** Lists up to {@code limit} ids that come after {@code after}. */
  public synchronized List<String> list(Database database, String after, int limit) {
    NavigableMap<String, Held> all = byDatabase.get(database);
    return all == null
        ? List.of()
        : all.tailMap(after, false).keySet().stream().limit(limit).toList();
  }

  /** Returns how many there are, in all databases. */
  public synchronized int count() {
    return byDatabase.values().stream().mapToInt(Map::size).sum();
  }

  /** Lists the oldest few, of all databases. */
  public synchronized List<Listed> oldest(long nowMillis) {
    Greatest<Listed> oldest =
        new Greatest<>(Census.MAX_LISTED, Comparator.comparingLong(held -> -held.serial()));
    for (NavigableMap<String, Held> all : byDatabase.values()) {
      all.forEach(
          (id, held) -> {
            Handler handler = held.handler();
            long ageMillis = Math.max(0, nowMillis - handler.beginMillis);
            oldest.offer(
                new Listed(handler.transaction.serial(), handler.database.name(), id, ageMillis));
          });
    }
    return oldest.toList();
  }

  /**
   * Returns why the database can be neither dropped nor given another scheme, if there is a reason.
   */
  public synchronized @Nullable Failure obstacle(Database database) {
    NavigableMap<String, Held> all = byDatabase.get(database);
    return all == null
        ? null
        : new Failure(
            ErrorCode.INVALID_STATE,
            "the database "
                + database.name()
                + " has prepared transactions, such as "
                + all.firstKey()
                + "; commit them or roll them back first");
  }

  private void keep(Handler handler, String id, Receipt receipt) {
    long maxBytes = handler.limits.maxTransactionBytes();
    Sequencer.Decision decision =
        PreparedRow.payloadBytes(handler) > maxBytes
            ? refused(
                ErrorCode.TRANSACTION_TOO_LARGE,
                "a prepared transaction logs the keys that it read too, and that is more than maxTransactionBytes, "
                    + maxBytes)
            : log(handler, id, receipt);
    if (!handler.failed(decision.refusal())) {
      handler.detach(decision.position());
    }
  }

  private synchronized Sequencer.Decision log(Handler handler, String id, Receipt receipt) {
    NavigableMap<String, Held> all = byDatabase.get(handler.database);
    if (all != null && all.containsKey(id)) {
      return refused(ErrorCode.ALREADY_PREPARED, "another transaction is prepared as " + id);
    }
    if (all != null && all.size() >= MAX_PER_DATABASE) {
      return refused(
          ErrorCode.OVERLOADED,
          "a database holds at most " + MAX_PER_DATABASE + " prepared transactions");
    }
    Sequencer.Decision decision =
        sequencer.note(
            handler.workspace,
            record -> {
              PreparedRow.put(record, id, handler);
              receipt.issue(record);
            });
    if (decision.refusal() == null) {
      // Once it is listed, another lane may decide it.
      handler.loosen();
      List<Binding> bindings = new ArrayList<>();
      handler.tableLocks.forEach((table, mode) -> bind(handler.database, table.name(), bindings));
      add(id, new Held(handler, bindings));
    }
    return decision;
  }

  private void recover(Row row, Worker worker) {
    WireReader key = new WireReader(row.key(), 0, row.key().length);
    Database database =
        requireNonNull(catalog.database(key.string()), "a prepared transaction has no database");
    Handler handler = new Handler(worker, NOBODY, database, Request.Begin.TWO_PHASE);
    List<Binding> bindings = new ArrayList<>();
    PreparedRow.restore(
        new WireReader(row.value(), 0, row.value().length),
        handler,
        name -> bind(database, name, bindings));
    handler.prepare();
    handler.detach(0);
    add(key.string(), new Held(handler, bindings));
  }

  private Table bind(Database database, String name, List<Binding> bindings) {
    Binding binding = catalog.bind(database, name, Codecs.BYTES);
    bindings.add(binding);
    return binding.table();
  }

  private void add(String id, Held held) {
    byDatabase
        .computeIfAbsent(held.handler().database, unused -> new TreeMap<>(Names.ORDER))
        .put(id, held);
  }

  private static Sequencer.Decision refused(ErrorCode code, String message) {
    return new Sequencer.Decision(0, new Failure(code, message));
  }
}
