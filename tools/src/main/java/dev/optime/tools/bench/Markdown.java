package dev.optime.tools.bench;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** Tables of figures in Markdown, padded so that they also read well in a terminal. */
public final class Markdown {
  private static final int TEXT_COLUMNS = 2;

  private Markdown() {}

  /** Prints the headings and rows of a table, or nothing if it has no rows. */
  public static void table(List<List<String>> lines, PrintWriter out) {
    if (lines.size() < 2) {
      return;
    }
    List<String> formats = new ArrayList<>();
    List<String> rules = new ArrayList<>();
    for (int i = 0; i < lines.get(0).size(); i++) {
      int column = i;
      int width = lines.stream().mapToInt(line -> line.get(column).length()).max().orElseThrow();
      boolean text = column < TEXT_COLUMNS || lines.get(0).get(column).equals("Note");
      formats.add((text ? "%-" : "%") + width + "s");
      rules.add("-".repeat(width - 1) + (text ? "-" : ":"));
    }
    String format = formats.stream().collect(Collectors.joining(" | ", "| ", " |%n"));
    out.println();
    out.printf(format, lines.get(0).toArray());
    out.printf(format, rules.toArray());
    lines.stream().skip(1).forEach(line -> out.printf(format, line.toArray()));
  }

  /** Formats a figure, with commas between its thousands. */
  public static String number(int decimals, double value) {
    return String.format(Locale.ROOT, "%,." + decimals + "f", value);
  }
}
