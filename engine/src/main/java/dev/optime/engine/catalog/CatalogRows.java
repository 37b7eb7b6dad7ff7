package dev.optime.engine.catalog;

import dev.optime.engine.entry.Codecs;
import dev.optime.engine.log.Redo;
import dev.optime.wire.Reply.Row;
import dev.optime.wire.WireReader;
import dev.optime.wire.WireWriter;
import java.util.Arrays;

/** The stored form of the catalog. Its version is that of the data folder. */
final class CatalogRows {
  private static final int DATABASE = 1;
  private static final int TABLE = 2;
  private static final int DROPPED = 3;

  /** Receives decoded rows: each database before any table. */
  interface Target {
    void database(String name, String scheme);

    void table(String database, String name, int id, Codecs codecs);

    void dropped(int id);
  }

  private CatalogRows() {}

  static void putDatabase(WireWriter record, String name, String scheme) {
    WireWriter value = new WireWriter();
    value.string(scheme);
    Redo.put(record, SystemTables.CATALOG, key(DATABASE, name), bytes(value));
  }

  static void putTable(WireWriter record, String database, String name, int id, Codecs codecs) {
    WireWriter value = new WireWriter();
    value.varint(id);
    value.string(codecs.key());
    value.string(codecs.value());
    Redo.put(record, SystemTables.CATALOG, key(TABLE, database, name), bytes(value));
  }

  static void dropDatabase(WireWriter record, String name) {
    Redo.put(record, SystemTables.CATALOG, key(DATABASE, name), null);
  }

  /** Frees a table's name, and notes that its number still has data. */
  static void dropTable(WireWriter record, String database, String name, int id) {
    Redo.put(record, SystemTables.CATALOG, key(TABLE, database, name), null);
    Redo.put(record, SystemTables.CATALOG, droppedKey(id), new byte[0]);
  }

  /** Deletes a dropped table's data, and with it the note. */
  static void clearTable(WireWriter record, int id) {
    Redo.clear(record, id);
    Redo.put(record, SystemTables.CATALOG, droppedKey(id), null);
  }

  static void decode(Row row, Target target) {
    WireReader key = new WireReader(row.key(), 0, row.key().length);
    WireReader value = new WireReader(row.value(), 0, row.value().length);
    int kind = key.u8();
    switch (kind) {
      case DATABASE -> target.database(key.string(), value.string());
      case TABLE ->
          target.table(
              key.string(),
              key.string(),
              value.varint31(),
              new Codecs(value.string(), value.string()));
      case DROPPED -> target.dropped(key.varint31());
      default -> throw new IllegalStateException("the catalog has a row of unknown kind " + kind);
    }
  }

  private static byte[] key(int kind, String... names) {
    WireWriter key = new WireWriter();
    key.u8(kind);
    for (String name : names) {
      key.string(name);
    }
    return bytes(key);
  }

  private static byte[] droppedKey(int id) {
    WireWriter key = new WireWriter();
    key.u8(DROPPED);
    key.varint(id);
    return bytes(key);
  }

  private static byte[] bytes(WireWriter writer) {
    return Arrays.copyOf(writer.array(), writer.size());
  }
}
