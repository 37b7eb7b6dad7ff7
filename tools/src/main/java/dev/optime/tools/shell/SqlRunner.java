package dev.optime.tools.shell;

import dev.optime.tools.text.Grid.Column;
import java.io.PrintWriter;
import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/** Runs SQL, and prints its result. */
final class SqlRunner {
  private static final int FETCH_ROWS = 4_096;
  private static final Set<Integer> NUMERIC =
      Set.of(
          Types.TINYINT, Types.SMALLINT, Types.INTEGER, Types.BIGINT, Types.DECIMAL, Types.DOUBLE);
  private static final Pattern DEFINITION =
      Pattern.compile("\\s*(?:create|drop)", Pattern.CASE_INSENSITIVE);

  private SqlRunner() {}

  static void run(String sql, Session session, PrintWriter out) throws SQLException {
    try (java.sql.Statement statement = session.jdbc.createStatement()) {
      statement.setFetchSize(FETCH_ROWS);
      if (statement.execute(sql)) {
        try (ResultSet rows = statement.getResultSet()) {
          print(rows, out);
        }
      } else {
        session.flush();
        if (!DEFINITION.matcher(sql).lookingAt()) {
          out.println(Listing.count(statement.getUpdateCount()) + " changed");
        }
      }
    }
  }

  private static void print(ResultSet rows, PrintWriter out) throws SQLException {
    ResultSetMetaData shape = rows.getMetaData();
    List<Column> columns = new ArrayList<>();
    for (int i = 1; i <= shape.getColumnCount(); i++) {
      columns.add(new Column(shape.getColumnLabel(i), NUMERIC.contains(shape.getColumnType(i))));
    }
    Listing listing = new Listing(out, columns);
    while (rows.next()) {
      List<String> cells = new ArrayList<>();
      for (int i = 1; i <= columns.size(); i++) {
        cells.add(show(rows, i));
      }
      listing.add(cells);
    }
    listing.finish();
  }

  private static String show(ResultSet rows, int column) throws SQLException {
    Object value = rows.getObject(column);
    if (value == null) {
      return "NULL";
    } else if (value instanceof byte[] bytes) {
      return Format.showBytes(bytes);
    } else if (value instanceof BigDecimal number) {
      return number.toPlainString();
    }
    return Format.showText(rows.getString(column));
  }
}
