package dev.optime.engine.catalog;

import dev.optime.engine.entry.Table;
import dev.optime.engine.log.Redo;
import dev.optime.engine.store.Changes;
import dev.optime.engine.store.SimulatedStore;
import dev.optime.engine.store.Store;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * What it takes to check the system tables of stored data: their rows, and which other tables have
 * any. One thread owns it.
 */
public final class Census implements Redo.Target {
  private final SimulatedStore systemTables = new SimulatedStore();
  private final SortedSet<Integer> written = new TreeSet<>();

  @Override
  public void put(int table, byte[] key, byte @Nullable [] value) {
    if (table >= SystemTables.FIRST_USER_TABLE) {
      if (value != null) {
        written.add(table);
      }
    } else if (value == null) {
      systemTables.put(table, key, 0, key.length, Changes.DELETED);
    } else {
      byte[] row = ByteBuffer.allocate(key.length + value.length).put(key).put(value).array();
      systemTables.put(table, row, 0, key.length, value.length);
    }
  }

  @Override
  public void clear(int table) {
    written.remove(table);
    systemTables.clear(table);
  }

  /** Returns a store of the system tables alone. */
  public Store systemTables() {
    return systemTables;
  }

  /** Returns how the catalog's tables disagree with the data, if they do. */
  public @Nullable String mismatch(List<Table> tables) {
    Map<Integer, Table> byNumber = new HashMap<>();
    for (Table table : tables) {
      Table other = byNumber.put(table.id(), table);
      if (other != null) {
        return "the tables " + other.name() + " and " + table.name() + " share a number";
      }
    }
    for (int number : written) {
      if (!byNumber.containsKey(number)) {
        return "table number " + number + " has rows, but is not in the catalog";
      }
    }
    return null;
  }
}
