package dev.optime.sql;

import dev.optime.Admin.TableInfo;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.sql.Syntax.Name;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The tables of a client's database, and a cache of their schemas. It is thread-safe. */
public final class Catalog {
  /** Maps {@code table/NAME} to a schema, and {@code dropped/STORAGE} to nothing. */
  static final Table<String, byte[]> ENTRIES =
      Table.of(Schema.RESERVED_PREFIX + "catalog", Codec.STRING, Schema.raw("sql-schema"));

  static final String DROPPED = "dropped/";
  private static final String TABLE = "table/";
  private static final byte[] NOTHING = {};
  private static final int MAX_CACHED_SCHEMAS = 4096;

  final Sweeper sweeper;
  private final Client client;

  /** Only guesses: a transaction confirms one before it relies on it. */
  private final Map<String, Schema> cache = new ConcurrentHashMap<>();

  /** Makes the catalog that all of {@code client}'s sessions share. It sends nothing yet. */
  public Catalog(Client client) {
    this.client = client;
    this.sweeper = new Sweeper(client);
  }

  /** Returns the tables in order of name, as {@code connection}'s transaction sees them. */
  public List<Schema> tables(Connection connection) {
    Map<String, Schema> tables = new TreeMap<>();
    for (TableInfo table : nativeTables()) {
      tables.put(table.name(), Schema.ofNative(table));
    }
    for (Map.Entry<String, byte[]> entry : connection.scan(ENTRIES, Range.prefix(TABLE))) {
      String name = entry.getKey().substring(TABLE.length());
      tables.put(name, Schema.decode(name, entry.getValue()));
    }
    return List.copyOf(tables.values());
  }

  @Nullable Schema guess(Name name) {
    return cache.get(name.text());
  }

  void evict(Name name) {
    cache.remove(name.text());
  }

  /** Finds a table inside the transaction: first among SQL's own, and then the native ones. */
  @Nullable Schema find(Connection connection, Name name) {
    sweeper.sweepOnce();
    evict(name);
    byte[] stored = connection.read(ENTRIES, TABLE + name.text());
    Schema schema = stored == null ? findNative(name) : Schema.decode(name.text(), stored);
    // A match in another letter case holds only while it is the only one, which no row confirms.
    if (schema != null && schema.name().equals(name.text())) {
      if (cache.size() >= MAX_CACHED_SCHEMAS) {
        cache.clear();
      }
      cache.put(name.text(), schema);
    }
    return schema;
  }

  private @Nullable Schema findNative(Name name) {
    List<TableInfo> alike = nativeTablesLike(name);
    for (TableInfo table : alike) {
      if (table.name().equals(name.text())) {
        return Schema.ofNative(table);
      }
    }
    return alike.size() == 1 && !name.quoted() ? Schema.ofNative(alike.get(0)) : null;
  }

  /** Returns the native tables that have this name in any letter case. */
  List<TableInfo> nativeTablesLike(Name name) {
    return nativeTables().stream().filter(t -> t.name().equalsIgnoreCase(name.text())).toList();
  }

  private List<TableInfo> nativeTables() {
    return client.admin().tables().stream()
        .filter(table -> !table.name().startsWith(Schema.RESERVED_PREFIX))
        .toList();
  }

  /** Creates a table, or returns false if its name is taken. */
  boolean create(Connection connection, Syntax.Create create) {
    String entry = TABLE + create.table().text();
    if (connection.read(ENTRIES, entry) != null || !nativeTablesLike(create.table()).isEmpty()) {
      return false;
    }
    Schema schema = Schema.create(create);
    connection.write(ENTRIES, entry, schema.encode());
    connection.write(schema.storage(), OpenTable.MARKER, NOTHING);
    evict(create.table());
    return true;
  }

  /** Drops a table in three writes, whatever its size, and leaves its rows to the sweeper. */
  void drop(Connection connection, Schema schema) {
    connection.delete(ENTRIES, TABLE + schema.name());
    connection.delete(schema.storage(), OpenTable.MARKER);
    connection.write(ENTRIES, DROPPED + schema.storage().name(), NOTHING);
    cache.remove(schema.name());
  }
}
