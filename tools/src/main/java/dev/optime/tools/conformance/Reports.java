package dev.optime.tools.conformance;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Reads a {@code REPORT} as rule 11.1 has a client do it: by name. */
final class Reports {
  private Reports() {}

  /** Returns the rows of a section that must exist, and must have at least {@code columns}. */
  static List<Map<Object, Object>> rows(Frame report, String section, String columns) {
    Wire.require(report, "REPORT");
    List<?> parts =
        report.list("sections").stream()
            .<List<?>>map(each -> (List<?>) each)
            .filter(each -> each.get(0).equals(section))
            .findFirst()
            .orElseThrow(() -> new Violation("the report has no section " + section));
    List<?> names = (List<?>) parts.get(1);
    for (String column : columns.split(" ", -1)) {
      Violation.unless(names.contains(column), section + " has no column " + column);
    }
    List<Map<Object, Object>> rows = new ArrayList<>();
    for (Object cells : (List<?>) parts.get(2)) {
      Map<Object, Object> row = new HashMap<>();
      for (int i = 0; i < names.size(); i++) {
        row.put(names.get(i), ((List<?>) cells).get(i));
      }
      rows.add(row);
    }
    return rows;
  }

  /** Runs a {@code user} command, and returns its rows. */
  static List<Map<Object, Object>> users(Wire wire, String words) {
    return rows(wire.ask(1, "COMMAND [user " + words + "]"), "users", "user database right");
  }
}
