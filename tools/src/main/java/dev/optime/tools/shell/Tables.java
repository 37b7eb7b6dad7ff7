package dev.optime.tools.shell;

import dev.optime.Admin;
import dev.optime.Table;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Finds tables, and their codecs, by the names that a user types. */
final class Tables {
  private static final String SQL_PREFIX = "$sql.";
  private static final int MAX_REMEMBERED = 4_096;

  /** A native table. */
  record Layout(String name, Format keys, Format values) {
    Table<byte[], byte[]> table() {
      return Table.of(name, keys.codec(), values.codec());
    }
  }

  private final Admin admin;
  private final Connection jdbc;
  private final Map<String, Layout> remembered = new HashMap<>();

  /** Those that the server will list once their first write commits. It bounds their number. */
  private final Map<String, Layout> fresh = new HashMap<>();

  Tables(Admin admin, Connection jdbc) {
    this.admin = admin;
    this.jdbc = jdbc;
  }

  Layout existing(Word name) throws SQLException {
    return find(
        name,
        missing -> {
          throw new Mistake(
              "there is no table " + name, "'tables' lists them, and a write makes a new one");
        });
  }

  /** Finds a table, or else takes it to be new, with these formats. */
  Layout forWriting(Word name, Format keys, Format values) throws SQLException {
    return find(name, missing -> new Layout(missing, keys, values));
  }

  /** Notes that the open transaction has written to a table. */
  void written(Layout layout) {
    fresh.put(layout.name(), layout);
  }

  void transactionEnded() {
    fresh.clear();
  }

  /** Drops what it remembers, since another client may have made a table anew. */
  void forget() {
    remembered.clear();
  }

  /** Returns the native tables, by name. */
  Map<String, Layout> natives() {
    Map<String, Layout> tables = new TreeMap<>(fresh);
    for (Admin.TableInfo info : admin.tables()) {
      if (!info.name().startsWith(SQL_PREFIX)) {
        tables.put(
            info.name(),
            new Layout(info.name(), new Format(info.keyCodec()), new Format(info.valueCodec())));
      }
    }
    return tables;
  }

  /** Returns the names of the SQL tables and the committed native ones. */
  static List<String> names(Connection jdbc) throws SQLException {
    List<String> names = new ArrayList<>();
    try (ResultSet rows = jdbc.getMetaData().getTables(null, null, "%", null)) {
      while (rows.next()) {
        names.add(rows.getString("TABLE_NAME"));
      }
    }
    return names;
  }

  /** As in SQL, a name without quotes finds a table in any letter case, if only one fits. */
  private Layout find(Word name, Function<String, Layout> otherwise) throws SQLException {
    Layout known = remembered.getOrDefault(name.text(), fresh.get(name.text()));
    if (known != null) {
      return known;
    }
    Map<String, Layout> natives = natives();
    known = natives.get(name.text());
    if (known != null) {
      if (remembered.size() == MAX_REMEMBERED) {
        forget();
      }
      remembered.put(known.name(), known);
      return known;
    }
    List<Layout> alike = natives.values().stream().filter(each -> name.is(each.name())).toList();
    if (alike.size() == 1) {
      return alike.get(0);
    } else if (!alike.isEmpty()) {
      throw new Mistake(
          name + " fits several tables",
          "use one of " + alike.stream().map(Layout::name).collect(Collectors.joining(", ")));
    } else if (name.text().startsWith(SQL_PREFIX)
        || names(jdbc).stream()
            .anyMatch(each -> !natives.containsKey(each) && each.equalsIgnoreCase(name.text()))) {
      throw new Mistake(name + " is an SQL table", "use SELECT, INSERT, UPDATE or DELETE FROM");
    }
    return otherwise.apply(name.text());
  }
}
