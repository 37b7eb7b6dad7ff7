package dev.optime.engine.transaction;

import dev.optime.ErrorCode;
import dev.optime.engine.catalog.Catalog;
import dev.optime.engine.catalog.Database;
import dev.optime.engine.catalog.Names;
import dev.optime.engine.catalog.SystemTables;
import dev.optime.engine.store.Store;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Reply.Row;
import dev.optime.wire.WireReader;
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
  /** For a transaction that cannot be prepared. */
  public static final Failure NOT_TWO_PHASE =
      new Failure(
          ErrorCode.INVALID_STATE,
          "only a read-write transaction begun as two-phase can be prepared");

  private static final int MAX_PER_DATABASE = 65_536;

  private final Catalog catalog;
  private final Sequencer sequencer;
  private final Map<Database, NavigableMap<String, Held>> byDatabase = new HashMap<>();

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
      handler.fail(NOT_TWO_PHASE);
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
      return unknown(id);
    }
    if (all.isEmpty()) {
      byDatabase.remove(database);
    }
    long position = held.log(commit, record -> PreparedRow.delete(record, database.name(), id));
    held.release(catalog, worker, commit, position);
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
    return all == null ? null : obstacle(database, all.firstKey());
  }

  /** Returns the error for changing a database in which {@code id} is prepared. */
  public static Failure obstacle(Database database, String id) {
    return new Failure(
        ErrorCode.INVALID_STATE,
        "the database "
            + database.name()
            + " has prepared transactions, such as "
            + id
            + "; commit them or roll them back first");
  }

  static Failure unknown(String id) {
    Failure invalid = Names.check("prepared transaction", id);
    return invalid != null
        ? invalid
        : new Failure(ErrorCode.NOT_PREPARED, "no transaction is prepared as " + id);
  }

  static Failure taken(String id) {
    return new Failure(ErrorCode.ALREADY_PREPARED, "another transaction is prepared as " + id);
  }

  private void keep(Handler handler, String id, Receipt receipt) {
    if (handler.failed(Held.sizeRefusal(handler))) {
      return;
    }
    Sequencer.Decision decision = log(handler, id, receipt);
    if (!handler.failed(decision.refusal())) {
      handler.detach(decision.position());
    }
  }

  private synchronized Sequencer.Decision log(Handler handler, String id, Receipt receipt) {
    NavigableMap<String, Held> all = byDatabase.get(handler.database);
    if (all != null && all.containsKey(id)) {
      return new Sequencer.Decision(0, taken(id));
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
      add(id, Held.keep(catalog, handler));
    }
    return decision;
  }

  private void recover(Row row, Worker worker) {
    WireReader key = new WireReader(row.key(), 0, row.key().length);
    Held held =
        Held.recover(
            catalog, worker, key.string(), new WireReader(row.value(), 0, row.value().length));
    add(key.string(), held);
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
