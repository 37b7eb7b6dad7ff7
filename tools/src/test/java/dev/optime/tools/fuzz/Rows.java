package dev.optime.tools.fuzz;

import static dev.optime.tools.fuzz.Oracle.require;

import dev.optime.engine.log.Redo;
import dev.optime.engine.store.Store;
import dev.optime.wire.WireException;
import dev.optime.wire.WireReader;
import dev.optime.wire.WireWriter;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** What records leave in their tables, worked out without the applier. One thread owns it. */
final class Rows implements Redo.Target {
  private static final HexFormat HEX = HexFormat.of();

  private final Map<Integer, Map<String, String>> tables = new HashMap<>();
  private final WireWriter rewritten = new WireWriter();
  private boolean wellFormed = true;
  private boolean canonical = true;

  Rows(List<byte[]> records) {
    try {
      for (byte[] record : records) {
        rewritten.clear();
        Redo.replay(new WireReader(record, 0, record.length), this);
        canonical &=
            Arrays.equals(rewritten.array(), 0, rewritten.size(), record, 0, record.length);
      }
    } catch (WireException e) {
      wellFormed = false;
    }
  }

  /** Returns whether a server could have written each record just so. */
  boolean canonical() {
    return wellFormed && canonical;
  }

  void requireIn(Store store) {
    require(wellFormed, "it accepts a malformed record");
    tables.forEach(
        (table, expected) -> {
          Map<String, String> found = new TreeMap<>();
          store
              .scan(table, new byte[0], null, false, Integer.MAX_VALUE, Integer.MAX_VALUE)
              .rows()
              .forEach(row -> found.put(HEX.formatHex(row.key()), HEX.formatHex(row.value())));
          require(found.equals(expected), "table %d holds %s, not %s", table, found, expected);
        });
  }

  @Override
  public void put(int table, byte[] key, byte[] value) {
    Redo.put(rewritten, table, key, value);
    rows(table)
        .compute(HEX.formatHex(key), (k, old) -> value == null ? null : HEX.formatHex(value));
  }

  @Override
  public void clear(int table) {
    Redo.clear(rewritten, table);
    rows(table).clear();
  }

  private Map<String, String> rows(int table) {
    canonical &= table >= 0;
    return tables.computeIfAbsent(table, unused -> new TreeMap<>());
  }
}
