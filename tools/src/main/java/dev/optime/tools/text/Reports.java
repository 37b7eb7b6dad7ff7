package dev.optime.tools.text;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.optime.wire.Reply.Report;
import dev.optime.wire.Reply.Section;
import java.io.PrintWriter;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Prints a server's report, whatever its sections. No control character gets through. */
public final class Reports {
  /** Goes up when the JSON's shape changes. */
  private static final int FORMAT_VERSION = 1;

  private static final Pattern NUMBER_OR_NOTHING = Pattern.compile("(-?[0-9]+(\\.[0-9]+)?)?");

  private Reports() {}

  /** Prints each section under its name, with its numbers aligned on the right. */
  public static void printTables(Report report, PrintWriter out) {
    String gap = "";
    for (Section section : report.sections()) {
      boolean empty = section.rows().isEmpty();
      out.println(gap + Printable.escape(section.name()) + (empty ? ": none" : ":"));
      if (!empty) {
        Grid grid = new Grid(out, columns(section));
        section.rows().forEach(grid::add);
        grid.flush();
      }
      gap = System.lineSeparator();
    }
    out.flush();
  }

  /** Prints one object, in ASCII. Each section is a list of objects whose values are strings. */
  public static void printJson(Report report, PrintWriter out) {
    ObjectNode root = JsonNodeFactory.instance.objectNode().put("formatVersion", FORMAT_VERSION);
    ObjectNode sections = root.putObject("sections");
    for (Section section : report.sections()) {
      ArrayNode rows = sections.putArray(section.name());
      for (List<String> cells : section.rows()) {
        ObjectNode row = rows.addObject();
        for (int i = 0; i < cells.size(); i++) {
          row.put(section.columns().get(i), cells.get(i));
        }
      }
    }
    // Jackson has escaped what is below a space. What is above a tilde can only be in a string.
    for (char unit : root.toPrettyString().toCharArray()) {
      out.print(unit > '~' ? "\\u%04x".formatted((int) unit) : String.valueOf(unit));
    }
    out.println();
    out.flush();
  }

  private static List<Grid.Column> columns(Section section) {
    return IntStream.range(0, section.columns().size())
        .mapToObj(i -> new Grid.Column(section.columns().get(i), numeric(section, i)))
        .toList();
  }

  private static boolean numeric(Section section, int column) {
    List<String> cells = section.rows().stream().map(row -> row.get(column)).toList();
    return cells.stream().allMatch(NUMBER_OR_NOTHING.asMatchPredicate())
        && !cells.stream().allMatch(String::isEmpty);
  }
}
