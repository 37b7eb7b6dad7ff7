package dev.optime.engine.catalog;

import dev.optime.engine.entry.Cache;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Table;
import dev.optime.engine.scheme.Scheme;
import java.util.Map;
import java.util.TreeMap;

/** A set of tables under one scheme. The catalog's lock guards its tables. */
public final class Database {
  private final String name;
  private final Scheme scheme;
  private final Entry seniority;
  final Map<String, Listing> tables = new TreeMap<>();

  /** A table, and what keeps it in memory while it has never been written. */
  static final class Listing {
    final Table table;
    int bindings;
    long lastUseStamp;

    Listing(Table table) {
      this.table = table;
    }
  }

  Database(Cache cache, String name, Scheme scheme) {
    this.seniority = new Table(cache, SystemTables.CATALOG, name, null).root();
    this.name = name;
    this.scheme = scheme;
  }

  /** Returns its name. */
  public String name() {
    return name;
  }

  /** Returns the entry whose lock lets one transaction at a time win every conflict. */
  public Entry seniority() {
    return seniority;
  }

  /** Returns the scheme for transactions that begin now. */
  public Scheme scheme() {
    return scheme;
  }
}
