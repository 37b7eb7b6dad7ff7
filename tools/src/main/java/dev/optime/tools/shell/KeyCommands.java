package dev.optime.tools.shell;

import dev.optime.Codec;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.tools.shell.Tables.Layout;
import dev.optime.tools.text.Grid.Column;
import java.io.PrintWriter;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The commands that read and write native tables. */
final class KeyCommands {
  private final Session session;
  private final Tables tables;
  private final PrintWriter out;

  KeyCommands(Session session, Tables tables, PrintWriter out) {
    this.session = session;
    this.tables = tables;
    this.out = out;
  }

  void read(Arguments arguments) throws SQLException {
    Layout layout = tables.existing(arguments.next("the table"));
    List<byte[]> keys = new ArrayList<>();
    do {
      keys.add(layout.keys().parse(arguments.next("the key")));
    } while (arguments.hasNext());
    List<byte @Nullable []> values = session.direct.readAll(layout.table(), keys);
    Listing listing = listing(layout);
    for (int i = 0; i < keys.size(); i++) {
      byte[] value = values.get(i);
      String shown = value == null ? "(absent)" : layout.values().show(value);
      listing.add(List.of(layout.keys().show(keys.get(i)), shown));
    }
    listing.finish();
  }

  void write(Arguments arguments) throws SQLException {
    Word name = arguments.next("the table");
    Word key = arguments.next("the key");
    Word value = arguments.next("the value");
    arguments.end();
    Layout layout = tables.forWriting(name, Format.fitting(key), Format.fitting(value));
    session.direct.write(layout.table(), layout.keys().parse(key), layout.values().parse(value));
    written(layout);
  }

  void delete(Arguments arguments) throws SQLException {
    Word name = arguments.next("the table");
    Word key = arguments.next("the key");
    arguments.end();
    Layout layout = tables.existing(name);
    session.direct.delete(layout.table(), layout.keys().parse(key));
    written(layout);
  }

  void add(Arguments arguments) throws SQLException {
    Word name = arguments.next("the table");
    Word key = arguments.next("the key");
    long delta = arguments.number("the amount");
    long floor = arguments.skip("floor") ? arguments.number("the floor") : Long.MIN_VALUE;
    arguments.end();
    Layout layout = tables.forWriting(name, Format.fitting(key), Format.LONG);
    if (!layout.values().numeric()) {
      throw new Mistake(
          "the values of " + name + " are " + layout.values().codecName(),
          "add works only where they are long");
    }
    Table<byte[], Long> table = Table.of(layout.name(), layout.keys().codec(), Codec.LONG);
    session.direct.add(table, layout.keys().parse(key), delta, floor);
    written(layout);
  }

  void scan(Arguments arguments) throws SQLException {
    Layout layout = tables.existing(arguments.next("the table"));
    Range<byte[]> range = range(arguments, layout.keys());
    // A snapshot of the shell's own ends here even if the scan is cut short.
    boolean alone = !session.isOpen();
    try {
      if (alone) {
        session.begin(true);
      }
      Listing listing = listing(layout);
      for (Map.Entry<byte[], byte[]> row : session.direct.scan(layout.table(), range)) {
        listing.add(
            List.of(layout.keys().show(row.getKey()), layout.values().show(row.getValue())));
      }
      listing.finish();
    } finally {
      if (alone) {
        session.abort();
      }
    }
  }

  private static Range<byte[]> range(Arguments arguments, Format keys) {
    Range<byte[]> range;
    if (arguments.skip("prefix")) {
      if (keys.numeric()) {
        throw new Mistake("these keys are numbers, which have no prefixes", "use 'from A to B'");
      }
      range = Range.prefix(keys.parse(arguments.next("the prefix")));
    } else {
      byte[] from = arguments.skip("from") ? keys.parse(arguments.next("the first key")) : null;
      byte[] to = arguments.skip("to") ? keys.parse(arguments.next("the end key")) : null;
      range = Range.of(from, to);
    }
    boolean reversed = arguments.skip("reversed");
    if (arguments.skip("limit")) {
      long limit = arguments.number("the limit");
      if (limit < 0 || limit > Integer.MAX_VALUE) {
        throw arguments.mistake("the limit must be from 0 to " + Integer.MAX_VALUE);
      }
      range = range.limit((int) limit);
    }
    reversed = reversed || arguments.skip("reversed");
    arguments.end();
    return reversed ? range.reversed() : range;
  }

  private void written(Layout layout) {
    session.flush();
    tables.written(layout);
  }

  private Listing listing(Layout layout) {
    return new Listing(
        out,
        List.of(
            new Column("key", layout.keys().numeric()),
            new Column("value", layout.values().numeric())));
  }
}
