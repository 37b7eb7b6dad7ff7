package dev.optime.engine.catalog;

import dev.optime.engine.entry.KeyRange;
import dev.optime.engine.store.Store;
import dev.optime.wire.Reply.Row;
import java.util.function.Consumer;

/** The tables that the server keeps for itself. {@code docs/storage.md} gives their rows. */
public final class SystemTables {
  /** Databases and tables. */
  public static final int CATALOG = 0;

  /** Sessions, and the last commit of each of their streams. */
  public static final int OUTCOMES = 1;

  /** Transactions that are prepared, and not yet decided. */
  public static final int PREPARED = 2;

  /** Users, their password hashes and their rights. */
  public static final int USERS = 3;

  /** A shard's branches that are in doubt. Number 4 is for backups of shards. */
  public static final int BRANCHES = 5;

  /** The outcomes that a shard has decided, and that not every branch has applied. */
  public static final int DECISIONS = 6;

  /** The version of a shard's list of databases. */
  public static final int MIRROR = 7;

  /** The latest tenure of each shard that this one has heard of. */
  public static final int EPOCHS = 8;

  /** The lowest number of a user's table. */
  static final int FIRST_USER_TABLE = 16;

  private static final int PAGE_ROWS = 10_000;
  private static final int PAGE_BYTES = 1 << 20;

  private SystemTables() {}

  /** Reads a whole table in key order. It waits for the disk, so it is for start-up only. */
  public static void forEachRow(Store store, int table, Consumer<Row> action) {
    KeyRange rest = KeyRange.ALL;
    while (true) {
      Store.Page page = store.scan(table, rest.from(), rest.to(), false, PAGE_ROWS, PAGE_BYTES);
      page.rows().forEach(action);
      if (!page.more()) {
        return;
      }
      rest = rest.after(page.rows().get(page.rows().size() - 1).key(), false);
    }
  }
}
