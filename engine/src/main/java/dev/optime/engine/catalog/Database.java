package dev.optime.engine.catalog;

import dev.optime.ErrorCode;
import dev.optime.engine.entry.Cache;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Table;
import dev.optime.engine.scheme.Scheme;
import dev.optime.wire.Reply.Failure;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * A set of tables under one scheme. It changes under the catalog's lock, which guards its tables.
 */
public final class Database {
  private final String name;
  private final Entry seniority;
  private final Gate gate = new Gate();
  final NavigableMap<String, Listing> tables = new TreeMap<>(Names.ORDER);
  volatile Scheme scheme;
  String schemeText;

  Database(Cache cache, String name, String schemeText, Scheme scheme) {
    this.seniority = new Table(cache, SystemTables.CATALOG, name, null).root();
    this.name = name;
    this.schemeText = schemeText;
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

  /** Returns what every transaction must pass to begin. */
  public Gate gate() {
    return gate;
  }

  /** Returns the scheme for transactions that begin now. */
  public Scheme scheme() {
    return scheme;
  }

  /** Returns the error for using it once it is dropped. */
  public Failure gone() {
    return new Failure(ErrorCode.NO_SUCH_DATABASE, "the database " + name + " has been dropped");
  }
}
