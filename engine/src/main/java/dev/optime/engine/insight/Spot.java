package dev.optime.engine.insight;

import dev.optime.engine.catalog.Database;
import dev.optime.engine.entry.Codecs;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Table;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What transactions can contend for. Unlike an entry, it stays the same across evictions.
 *
 * @param key null for the table as a whole
 */
public record Spot(Database database, Table table, @Nullable ByteBuffer key) {
  /** Returns the spot of a key. */
  public static Spot of(Database database, Table table, byte[] key) {
    return new Spot(database, table, ByteBuffer.wrap(key));
  }

  /** Returns the spot of an entry, which need not be a key's. */
  public static Spot of(Database database, Entry entry) {
    Table table = entry.table();
    return entry == table.root()
        ? new Spot(database, table, null)
        : of(database, table, entry.key());
  }

  /** Returns the name of the table, or nothing for the database's turn at priority. */
  public String tableText() {
    return isSeniority() ? "" : table.name();
  }

  /** Returns the key as errors show it. No key shows with brackets. */
  @SuppressWarnings("ByteBufferBackingArray") // It wraps a whole array.
  public String keyText() {
    if (key == null) {
      return isSeniority() ? "(priority)" : "(whole table)";
    }
    return Objects.requireNonNullElse(table.codecs(), Codecs.BYTES).show(key.array());
  }

  private boolean isSeniority() {
    return table == database.seniority().table();
  }
}
