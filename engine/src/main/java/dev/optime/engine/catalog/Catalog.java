package dev.optime.engine.catalog;

import static java.util.Objects.requireNonNull;

import dev.optime.Admin.DatabaseInfo;
import dev.optime.Admin.TableInfo;
import dev.optime.ErrorCode;
import dev.optime.engine.entry.Cache;
import dev.optime.engine.entry.Clock;
import dev.optime.engine.entry.Codecs;
import dev.optime.engine.entry.Table;
import dev.optime.engine.entry.Transaction;
import dev.optime.engine.log.Log;
import dev.optime.engine.scheme.Scheme;
import dev.optime.engine.store.Store;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.WireWriter;
import java.util.ArrayDeque;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The databases of a server. Thread-safe, and off the path of transactions. Its lock is taken after
 * the one that commits share, and before the clock's.
 */
public final class Catalog {
  private static final int MAX_RECLAIMED_PER_TURN = 256;

  private final Cache cache;
  private final Clock clock;
  private final Log log;
  private final Function<String, Scheme> schemes;
  private final NavigableMap<String, Database> databases = new TreeMap<>(Names.ORDER);

  /** In the order of their stamps. The horizon bounds how long each stays. */
  private final ArrayDeque<Dropped> dropped = new ArrayDeque<>();

  private int nextTableId = SystemTables.FIRST_USER_TABLE;
  private boolean mayHaveUnused;

  /** A table whose data is kept for the transactions that began before {@code stamp}. */
  private record Dropped(Table table, long stamp, @Nullable Generation successor) {}

  /** Reads the catalog from a store that has caught up with the log. */
  public Catalog(Cache cache, Clock clock, Log log, Store store, Function<String, Scheme> schemes) {
    this.cache = cache;
    this.clock = clock;
    this.log = log;
    this.schemes = schemes;
    Recovery recovery = new Recovery();
    SystemTables.forEachRow(store, SystemTables.CATALOG, row -> CatalogRows.decode(row, recovery));
  }

  /** Returns a database, if it exists. */
  public synchronized @Nullable Database database(String name) {
    return databases.get(name);
  }

  /** Returns why {@code text} describes no scheme, if it does not. */
  public @Nullable Failure checkScheme(String text) {
    Failure refusal = Names.check("scheme", text);
    if (refusal == null) {
      try {
        Scheme unused = schemes.apply(text);
      } catch (IllegalArgumentException e) {
        return new Failure(ErrorCode.INVALID_ARGUMENT, String.valueOf(e.getMessage()));
      }
    }
    return refusal;
  }

  /** Creates a database. Returns false if it exists. */
  public synchronized boolean createDatabase(String name, String scheme) {
    if (databases.containsKey(name)) {
      return false;
    }
    databases.put(name, new Database(cache, name, scheme, schemes.apply(scheme)));
    append(record -> CatalogRows.putDatabase(record, name, scheme));
    return true;
  }

  /** Creates a database for a client, or returns why not. */
  public synchronized @Nullable Failure createDatabase(
      String name, String scheme, int maxDatabases) {
    if (databases.size() >= maxDatabases && !databases.containsKey(name)) {
      return new Failure(
          ErrorCode.TOO_MANY_DATABASES,
          "the server has as many databases as maxDatabases, " + maxDatabases);
    }
    return createDatabase(name, scheme)
        ? null
        : new Failure(ErrorCode.ALREADY_EXISTS, "the database " + name + " exists");
  }

  /** Changes the scheme of a database whose gate is closed, and that only snapshots are using. */
  public synchronized void changeScheme(Database database, String scheme) {
    database.scheme = schemes.apply(scheme);
    database.schemeText = scheme;
    append(record -> CatalogRows.putDatabase(record, database.name(), scheme));
  }

  /** Drops a database whose gate is closed, and that no transaction is using. */
  public synchronized void dropDatabase(Database database) {
    List<Table> tables = existing(database, "").toList();
    append(
        record -> {
          CatalogRows.dropDatabase(record, database.name());
          for (Table table : tables) {
            CatalogRows.dropTable(record, database.name(), table.name(), table.id());
          }
        });
    tables.forEach(table -> dropped.add(new Dropped(table, clock.now(), null)));
    databases.remove(database.name());
    database.gate().seal();
  }

  /** Lists up to {@code limit} databases whose names come after {@code after}. */
  public synchronized List<DatabaseInfo> listDatabases(String after, int limit) {
    return databases.tailMap(after, false).values().stream()
        .limit(limit)
        .map(database -> new DatabaseInfo(database.name(), database.schemeText))
        .toList();
  }

  /** Lists up to {@code limit} tables whose names come after {@code after}. */
  public synchronized List<TableInfo> listTables(Database database, String after, int limit) {
    return existing(database, after)
        .limit(limit)
        .map(
            table -> {
              Codecs codecs = requireNonNull(table.codecs());
              return new TableInfo(table.name(), codecs.key(), codecs.value());
            })
        .toList();
  }

  /** Creates a table, or returns why not. No commit may be logged meanwhile. */
  public synchronized @Nullable Failure createTable(Database database, String name, Codecs codecs) {
    if (database.gate().isSealed()) {
      return database.gone();
    }
    Binding binding = bind(database, name, codecs);
    Codecs stored = binding.table().codecs();
    if (stored == null) {
      append(binding::define);
    }
    unbind(binding);
    return stored == null
        ? null
        : new Failure(
            ErrorCode.ALREADY_EXISTS, "table " + name + " exists, with the codecs " + stored);
  }

  /**
   * Drops a table as the commit of {@code dropper}, which holds its exclusive lock and has no stamp
   * yet. No other commit may be logged meanwhile.
   *
   * @return the position in the log
   */
  public synchronized long dropTable(Binding binding, Transaction dropper) {
    Generation old = binding.listing.current;
    Table table = old.table;
    long position =
        append(
            record ->
                CatalogRows.dropTable(record, binding.database.name(), table.name(), table.id()));
    Table successor = newTable(table.name());
    old.dropped = true;
    clock.stamp(
        dropper,
        stamp -> binding.listing.current = new Generation(successor, stamp, position, old));
    dropped.add(new Dropped(table, dropper.stamp(), binding.listing.current));
    return position;
  }

  /** Opens a table, written or not, until {@link #unbind}. */
  public synchronized Binding bind(Database database, String name, Codecs codecs) {
    Listing listing = database.tables.computeIfAbsent(name, unused -> new Listing(newTable(name)));
    listing.bindings++;
    return new Binding(database, listing, listing.current, codecs);
  }

  /** Closes a binding whose transactions have all ended. */
  public synchronized void unbind(Binding binding) {
    binding.listing.bindings--;
    binding.listing.lastUseStamp = clock.now();
    mayHaveUnused |= unused(binding.listing);
  }

  /** Returns every table in memory that a transaction may still use. */
  public synchronized List<Table> tables() {
    return Stream.concat(
            databases.values().stream()
                .flatMap(database -> database.tables.values().stream())
                .map(listing -> listing.current.table),
            dropped.stream().map(Dropped::table))
        .toList();
  }

  /** Clears dropped tables that the horizon has passed, and hands each to {@code discard}. */
  public synchronized void reclaim(long horizon, Consumer<Table> discard) {
    for (int i = 0; i < MAX_RECLAIMED_PER_TURN; i++) {
      if (dropped.isEmpty() || dropped.element().stamp() > horizon) {
        return;
      }
      Dropped next = dropped.remove();
      if (next.successor() != null) {
        next.successor().previous = null;
      }
      append(record -> CatalogRows.clearTable(record, next.table().id()));
      discard.accept(next.table());
    }
  }

  /** Forgets the names without a table, once nothing that was done under them can matter. */
  public synchronized void forgetUnused(long horizon) {
    if (!mayHaveUnused) {
      return;
    }
    mayHaveUnused = false;
    long durable = log.durablePosition();
    for (Database database : databases.values()) {
      database
          .tables
          .values()
          .removeIf(
              listing ->
                  unused(listing)
                      && listing.lastUseStamp <= horizon
                      && listing.current.bornPosition <= durable);
      mayHaveUnused |= database.tables.values().stream().anyMatch(Catalog::unused);
    }
  }

  private static boolean unused(Listing listing) {
    return listing.bindings == 0 && !listing.exists();
  }

  private static Stream<Table> existing(Database database, String after) {
    return database.tables.tailMap(after, false).values().stream()
        .filter(Listing::exists)
        .map(listing -> listing.current.table);
  }

  private Table newTable(String name) {
    return new Table(cache, nextTableId++, name, null);
  }

  private long append(Consumer<WireWriter> changes) {
    WireWriter record = new WireWriter();
    changes.accept(record);
    return log.append(record.array(), record.size());
  }

  private final class Recovery implements CatalogRows.Target {
    @Override
    public void database(String name, String scheme) {
      databases.put(name, new Database(cache, name, scheme, schemes.apply(scheme)));
    }

    @Override
    public void table(String database, String name, int id, Codecs codecs) {
      requireNonNull(databases.get(database), "a stored table has no database")
          .tables
          .put(name, new Listing(new Table(cache, id, name, codecs)));
      nextTableId = Math.max(nextTableId, id + 1);
    }

    @Override
    public void dropped(int id) {
      dropped.add(new Dropped(new Table(cache, id, "", null), 0, null));
      nextTableId = Math.max(nextTableId, id + 1);
    }
  }
}
