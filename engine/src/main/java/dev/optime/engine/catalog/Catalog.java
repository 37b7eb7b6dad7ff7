package dev.optime.engine.catalog;

import static java.util.Objects.requireNonNull;

import dev.optime.engine.catalog.Database.Listing;
import dev.optime.engine.entry.Cache;
import dev.optime.engine.entry.Clock;
import dev.optime.engine.entry.Codecs;
import dev.optime.engine.entry.Table;
import dev.optime.engine.log.Log;
import dev.optime.engine.scheme.Scheme;
import dev.optime.engine.store.Store;
import dev.optime.wire.WireWriter;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The databases of a server. Thread-safe, and off the path of transactions. */
public final class Catalog {
  private final Cache cache;
  private final Clock clock;
  private final Log log;
  private final Function<String, Scheme> schemes;
  private final Map<String, Database> databases = new TreeMap<>();
  private int nextTableId = SystemTables.FIRST_USER_TABLE;
  private boolean mayHaveUnused;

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

  /** Creates a database. Returns false if it exists. */
  public synchronized boolean createDatabase(String name, String scheme) {
    if (databases.containsKey(name)) {
      return false;
    }
    databases.put(name, new Database(cache, name, schemes.apply(scheme)));
    WireWriter record = new WireWriter();
    CatalogRows.putDatabase(record, name, scheme);
    log.append(record.array(), record.size());
    return true;
  }

  /** Opens a table, written or not, until {@link #unbind}. */
  public synchronized Binding bind(Database database, String name, Codecs codecs) {
    Listing listing =
        database.tables.computeIfAbsent(
            name, unused -> new Listing(new Table(cache, nextTableId++, name, null)));
    listing.bindings++;
    return new Binding(database, listing, codecs);
  }

  /** Closes a binding whose transactions have all ended. */
  public synchronized void unbind(Binding binding) {
    binding.listing.bindings--;
    binding.listing.lastUseStamp = clock.now();
    mayHaveUnused |= binding.table().codecs() == null;
  }

  /** Returns every table in memory. */
  public synchronized List<Table> tables() {
    return databases.values().stream()
        .flatMap(database -> database.tables.values().stream())
        .map(listing -> listing.table)
        .toList();
  }

  /** Forgets the tables that were only ever read, once those reads are below the horizon. */
  public synchronized void forgetUnused(long horizon) {
    if (!mayHaveUnused) {
      return;
    }
    mayHaveUnused = false;
    for (Database database : databases.values()) {
      database
          .tables
          .values()
          .removeIf(listing -> unused(listing) && listing.lastUseStamp <= horizon);
      mayHaveUnused |= database.tables.values().stream().anyMatch(Catalog::unused);
    }
  }

  private static boolean unused(Listing listing) {
    return listing.bindings == 0 && listing.table.codecs() == null;
  }

  private final class Recovery implements CatalogRows.Target {
    @Override
    public void database(String name, String scheme) {
      databases.put(name, new Database(cache, name, schemes.apply(scheme)));
    }

    @Override
    public void table(String database, String name, int id, Codecs codecs) {
      requireNonNull(databases.get(database), "a stored table has no database")
          .tables
          .put(name, new Listing(new Table(cache, id, name, codecs)));
      nextTableId = Math.max(nextTableId, id + 1);
    }
  }
}
