package dev.optime.sql;

import static java.util.Objects.requireNonNull;

import dev.optime.sql.Syntax.Insert;
import dev.optime.sql.Syntax.Modify;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One execution of an INSERT, UPSERT, UPDATE or DELETE. Its session's thread owns it. It gathers
 * all its rows and checks them as a whole before it writes, so {@code SET id = id + 1} works.
 */
final class Change {
  // The server's default limits. Past the server's own, the whole transaction would fail.
  private static final int MAX_ROW_BYTES = 8 << 20;
  private static final int MAX_CHANGE_BYTES = 128 << 20;

  private final OpenTable table;
  private final Schema schema;
  private final Binder binder;
  private final Set<byte[]> removed = new TreeSet<>(Arrays::compareUnsigned);
  private final Map<byte[], byte[]> added = new TreeMap<>(Arrays::compareUnsigned);
  private long bytes;

  Change(OpenTable table, Binder binder) {
    this.table = table;
    this.schema = table.schema;
    this.binder = binder;
  }

  Result insert(Insert insert) {
    int width = schema.columns().size();
    int[] targets =
        insert.columns().isEmpty()
            ? IntStream.range(0, width).toArray()
            : binder.targets(insert.columns());
    List<@Nullable Object[]> rows = new ArrayList<>();
    for (List<Expression> values : insert.rows()) {
      if (values.size() != targets.length) {
        throw binder.command.error(
            values.get(0).offset(),
            SqlError.COLUMN_COUNT,
            "this row has " + values.size() + " values for " + targets.length + " columns");
      }
      @Nullable Object[] row = new Object[width];
      for (int i = 0; i < targets.length; i++) {
        row[targets[i]] = schema.columns().get(targets[i]).fit(binder.value(values.get(i)));
      }
      rows.add(row);
    }
    if (insert.upsert() && targets.length < width) {
      keepOtherColumns(rows, targets);
    }
    for (@Nullable Object[] row : rows) {
      add(row, insert.upsert());
    }
    write(insert.upsert());
    return Result.changed(rows.size());
  }

  /** Fills the columns that an UPSERT does not name from the rows that it replaces. */
  private void keepOtherColumns(List<@Nullable Object[]> rows, int[] targets) {
    Map<byte[], List<Integer>> byKey = new TreeMap<>(Arrays::compareUnsigned);
    for (int i = 0; i < rows.size(); i++) {
      byKey.computeIfAbsent(key(rows.get(i)), key -> new ArrayList<>()).add(i);
    }
    for (Map.Entry<byte[], byte[]> old : table.read(new ArrayList<>(byKey.keySet()), true)) {
      for (int i : requireNonNull(byKey.get(old.getKey()))) {
        @Nullable Object[] merged = RowFormat.row(schema, old.getKey(), old.getValue());
        for (int target : targets) {
          merged[target] = rows.get(i)[target];
        }
        rows.set(i, merged);
      }
    }
  }

  Result modify(Modify modify) {
    int[] targets = binder.targets(modify.columns());
    List<Term> values = new ArrayList<>(targets.length);
    for (Expression value : modify.values()) {
      values.add(binder.term(value));
    }
    Search rows = new Search(table, binder.filters(modify.where()), false, true, Long.MAX_VALUE);
    while (rows.hasNext()) {
      @Nullable Object[] row = rows.next();
      byte[] key = RowFormat.key(schema, row);
      removed.add(key);
      if (targets.length == 0) {
        charge(key.length);
        continue;
      }
      @Nullable Object[] changed = row.clone();
      for (int i = 0; i < targets.length; i++) {
        changed[targets[i]] = schema.columns().get(targets[i]).fit(values.get(i).of(row));
      }
      add(changed, false);
    }
    write(false);
    return Result.changed(removed.size());
  }

  private void add(@Nullable Object[] row, boolean replace) {
    for (int i = 0; i < row.length; i++) {
      checkNull(row, i);
    }
    byte[] key = key(row);
    byte[] value = RowFormat.value(schema, row);
    checkSize("a row", value.length, MAX_ROW_BYTES);
    charge(key.length + value.length);
    if (added.put(key, value) != null && !replace) {
      throw duplicate(row);
    }
  }

  private byte[] key(@Nullable Object[] row) {
    for (int index : schema.key()) {
      checkNull(row, index);
    }
    byte[] key = RowFormat.key(schema, row);
    checkSize("a key", key.length, OpenTable.MAX_KEY_BYTES);
    return key;
  }

  private void write(boolean replace) {
    List<byte[]> fresh = new ArrayList<>();
    for (byte[] key : added.keySet()) {
      if (!replace && !removed.contains(key)) {
        fresh.add(key);
      }
    }
    List<Map.Entry<byte[], byte[]>> taken = table.read(fresh, true); // Also confirms the schema.
    if (!taken.isEmpty()) {
      throw duplicate(RowFormat.row(schema, taken.get(0).getKey(), taken.get(0).getValue()));
    }
    for (byte[] key : removed) {
      if (!added.containsKey(key)) {
        table.write(key, null);
      }
    }
    added.forEach(table::write);
  }

  private void checkNull(@Nullable Object[] row, int index) {
    Column column = schema.columns().get(index);
    if (row[index] == null && !column.nullable()) {
      throw new SqlError(
          SqlError.NOT_NULL,
          "column " + column.name() + " of " + schema.name() + " cannot be NULL");
    }
  }

  private void charge(int more) {
    bytes += more;
    checkSize("what one statement writes", bytes, MAX_CHANGE_BYTES);
  }

  private static void checkSize(String what, long size, int limit) {
    if (size > limit) {
      throw new SqlError(
          SqlError.OVER_LIMIT, what + " has " + size + " bytes, over the limit of " + limit);
    }
  }

  private SqlError duplicate(@Nullable Object[] row) {
    StringJoiner key = new StringJoiner(", ", "(", ")");
    for (int index : schema.key()) {
      key.add(schema.columns().get(index).name() + " = " + Values.show(requireNonNull(row[index])));
    }
    return new SqlError(SqlError.DUPLICATE_KEY, "duplicate key " + key + " in " + schema.name());
  }
}
