package dev.optime.tools.schedule;

import java.util.List;

/** How an action ended. */
public sealed interface Result {
  Result OK = new Ok();
  Result LATE = new Late();
  Result FAILED = new Failed();

  /** An action that returns nothing went through. */
  record Ok() implements Result {
    @Override
    public String toString() {
      return "ok";
    }
  }

  /** What a read or a scan found. Absent keys have no row. */
  record Rows(List<Row> rows) implements Result {
    public Rows {
      rows = List.copyOf(rows);
    }

    @Override
    public String toString() {
      return rows.toString();
    }
  }

  /** The server refused an {@link Action.Try}, and left the transaction open. */
  record Late() implements Result {
    @Override
    public String toString() {
      return "late";
    }
  }

  /** The child that acted has failed, and the top-level transaction goes on. */
  record Failed() implements Result {
    @Override
    public String toString() {
      return "fails";
    }
  }

  /** The server refused the action, and the transaction is over. */
  record Aborted(String reason) implements Result {
    @Override
    public String toString() {
      return "aborted (" + reason + ")";
    }
  }
}
