package dev.optime.tools.shell;

import dev.optime.tools.text.Grid;
import java.io.PrintWriter;
import java.util.List;

/** Rows on their way to the user, who may stop them. */
final class Listing {
  private final PrintWriter out;
  private final Grid grid;
  private long rows;

  Listing(PrintWriter out, List<Grid.Column> columns) {
    this.out = out;
    grid = new Grid(out, columns);
  }

  static String count(long rows) {
    return rows + (rows == 1 ? " row" : " rows");
  }

  void add(List<String> cells) {
    if (Thread.interrupted()) {
      throw new Mistake("interrupted", "a limit shows fewer rows");
    }
    grid.add(cells);
    rows++;
    checkOutput(out);
  }

  void finish() {
    grid.flush();
    out.println("(" + count(rows) + ")");
  }

  /** A writer keeps its failures to itself, so a scan into a closed pipe would run to its end. */
  static void checkOutput(PrintWriter out) {
    if (out.checkError()) {
      throw new Mistake("the output cannot be written", "its reader has left, or its disk is full");
    }
  }
}
