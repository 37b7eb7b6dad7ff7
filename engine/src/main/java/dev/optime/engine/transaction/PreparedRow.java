package dev.optime.engine.transaction;

import dev.optime.engine.catalog.SystemTables;
import dev.optime.engine.entry.Guard;
import dev.optime.engine.entry.KeyRange;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Table;
import dev.optime.engine.log.Redo;
import dev.optime.wire.WireReader;
import dev.optime.wire.WireWriter;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;

/**
 * The stored form of a prepared transaction: what it holds, and what it will write. Tables go by
 * name, since one that was only read may have no stored number. {@code docs/storage.md} gives the
 * layout, whose version is that of the data folder.
 */
final class PreparedRow {
  private static final int TABLE = 1;
  private static final int READ = 2;
  private static final int WRITE = 3;
  private static final int RANGE = 4;

  /** A table lock is stored as its index here. */
  private static final List<Mode> TABLE_MODES =
      List.of(
          Mode.INTENT_SHARED,
          Mode.INTENT_EXCLUSIVE,
          Mode.SHARED,
          Mode.SHARED_INTENT_EXCLUSIVE,
          Mode.EXCLUSIVE);

  private PreparedRow() {}

  /** Returns the bytes of the keys, values and bounds that the row would have. */
  static long payloadBytes(Handler handler) {
    long bytes = 0;
    for (Slot slot : handler.workspace.slots()) {
      bytes += slot.key.length + (long) Draft.length(slot.value);
    }
    for (Guard guard : handler.workspace.guards()) {
      bytes += guard.range().from().length + (long) Draft.length(guard.range().to());
    }
    return bytes;
  }

  static void put(WireWriter record, String id, Handler handler) {
    WireWriter value = new WireWriter();
    writeHoldings(value, handler);
    Redo.put(record, SystemTables.PREPARED, key(handler.database.name(), id), bytes(value));
  }

  static void writeHoldings(WireWriter value, Handler handler) {
    handler.tableLocks.forEach(
        (table, mode) -> {
          value.u8(TABLE);
          value.string(table.name());
          value.u8(TABLE_MODES.indexOf(mode));
          handler.workspace.allSlots(table).forEach(slot -> putSlot(value, slot));
          for (Guard guard : handler.workspace.guards()) {
            if (guard.table() == table) {
              value.u8(RANGE);
              value.bytes(guard.range().from());
              value.optionalBytes(guard.range().to());
            }
          }
        });
  }

  static void delete(WireWriter record, String database, String id) {
    Redo.put(record, SystemTables.PREPARED, key(database, id), null);
  }

  /** Gives a new handler what the row holds. No lane is running yet. */
  static void restore(WireReader value, Handler handler, Function<String, Table> tables) {
    Table table = null;
    while (value.remaining() > 0) {
      int kind = value.u8();
      if (kind == TABLE) {
        table = tables.apply(value.string());
        handler.tableLocks.restore(table, TABLE_MODES.get(value.u8()));
      } else if (table == null || kind < TABLE || kind > RANGE) {
        throw new IllegalStateException("a prepared transaction has an unexpected part " + kind);
      } else if (kind == RANGE) {
        KeyRange range = new KeyRange(value.bytes(), value.optionalBytes());
        handler.workspace.keep(table.guard(range, handler.transaction, false), true);
      } else {
        Slot slot = handler.workspace.slot(table, value.bytes());
        slot.claim =
            table.restore(
                slot.key, handler.transaction, kind == READ ? Mode.SHARED : Mode.EXCLUSIVE);
        if (kind == WRITE) {
          slot.written = true;
          slot.value = value.optionalBytes();
        }
      }
    }
  }

  private static void putSlot(WireWriter value, Slot slot) {
    if (slot.written) {
      value.u8(WRITE);
      value.bytes(slot.key);
      value.optionalBytes(slot.value);
    } else if (slot.claim != null) {
      value.u8(READ);
      value.bytes(slot.key);
    }
  }

  private static byte[] key(String database, String id) {
    WireWriter key = new WireWriter();
    key.string(database);
    key.string(id);
    return bytes(key);
  }

  static byte[] bytes(WireWriter writer) {
    return Arrays.copyOf(writer.array(), writer.size());
  }
}
