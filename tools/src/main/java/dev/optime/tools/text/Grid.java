package dev.optime.tools.text;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import org.jline.utils.WCWidth;

/**
 * Prints rows in aligned columns, a batch at a time, so that any number of them fit in memory. A
 * later batch may widen a column. Cells are escaped, and never cut. One thread uses it.
 */
public final class Grid {
  static final int MAX_HELD_ROWS = 1_000;
  private static final int MAX_HELD_CHARACTERS = 1 << 20;

  /** A longer cell sticks out, rather than push every other row aside. */
  private static final int MAX_COLUMN_WIDTH = 60;

  private static final String GAP = "  ";

  /** A column's title, and whether it is aligned on the right. */
  public record Column(String title, boolean numeric) {
    /** Returns a column that is aligned on the left. */
    public static Column text(String title) {
      return new Column(title, false);
    }
  }

  private final PrintWriter out;
  private final List<Column> columns;
  private final int[] widths;
  private final List<List<String>> held = new ArrayList<>();
  private long heldCharacters;
  private boolean titled;

  /** Starts a table. Nothing is printed yet. */
  public Grid(PrintWriter out, List<Column> columns) {
    this.out = out;
    this.columns = List.copyOf(columns);
    widths = new int[columns.size()];
    add(columns.stream().map(Column::title).toList());
  }

  /** Adds a row, with a cell for each column. */
  public void add(List<String> cells) {
    List<String> row = cells.stream().map(Printable::escape).toList();
    for (int i = 0; i < widths.length; i++) {
      widths[i] = Math.max(widths[i], Math.min(width(row.get(i)), MAX_COLUMN_WIDTH));
      heldCharacters += row.get(i).length();
    }
    held.add(row);
    if (held.size() >= MAX_HELD_ROWS || heldCharacters >= MAX_HELD_CHARACTERS) {
      flush();
    }
  }

  /** Prints the rows that are still held. */
  public void flush() {
    for (List<String> row : held) {
      print(row);
      if (!titled) {
        titled = true;
        List<String> rule = new ArrayList<>();
        for (int width : widths) {
          rule.add("-".repeat(width));
        }
        print(rule);
      }
    }
    held.clear();
    heldCharacters = 0;
    out.flush();
  }

  private void print(List<String> row) {
    StringBuilder line = new StringBuilder();
    for (int i = 0; i < widths.length; i++) {
      String cell = row.get(i);
      String padding = " ".repeat(Math.max(0, widths[i] - width(cell)));
      line.append(columns.get(i).numeric() ? padding + cell : cell + padding).append(GAP);
    }
    out.println(line.toString().stripTrailing());
  }

  /** Counts a terminal's cells, of which an ideograph takes two and an accent none. */
  private static int width(String text) {
    return text.codePoints().map(c -> Math.max(0, WCWidth.wcwidth(c))).sum();
  }
}
