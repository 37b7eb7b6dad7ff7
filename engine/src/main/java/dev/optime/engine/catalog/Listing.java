package dev.optime.engine.catalog;

import static java.util.Objects.requireNonNull;

import dev.optime.engine.entry.Table;

/**
 * A table's name in a database. It changes under the catalog's lock, and any thread may resolve it.
 */
final class Listing {
  volatile Generation current;

  /** These two keep it in memory while its table does not exist. */
  int bindings;

  long lastUseStamp;

  Listing(Table table) {
    this.current = new Generation(table, 0, 0, null);
  }

  /** Returns what the name means to an open transaction that began at {@code stamp}. */
  Generation at(long stamp) {
    Generation generation = current;
    while (generation.bornStamp > stamp) {
      generation = requireNonNull(generation.previous, "a table in sight was reclaimed");
    }
    return generation;
  }

  /** Returns whether its table has been created or written since it was last dropped. */
  boolean exists() {
    return current.table.codecs() != null;
  }
}
