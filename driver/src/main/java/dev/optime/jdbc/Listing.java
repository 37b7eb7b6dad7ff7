package dev.optime.jdbc;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.optime.sql.Column;
import dev.optime.sql.Type;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Builds one of the result sets of {@link DatabaseMetaData}. One thread owns it. */
final class Listing {
  private static final Map<String, Type> TYPES =
      Map.of(
          "short",
          Type.SMALLINT,
          "int",
          Type.INTEGER,
          "long",
          Type.BIGINT,
          "boolean",
          Type.BOOLEAN);

  private final JdbcStatement statement;
  private final List<Column> columns = new ArrayList<>();
  private final List<@Nullable Object[]> rows = new ArrayList<>();

  /** The header lists the columns as {@code NAME} for text, or else as {@code NAME:int}. */
  Listing(JdbcStatement statement, String header) {
    this.statement = statement;
    for (String column : header.split(" ", -1)) {
      String[] parts = column.split(":", -1);
      Type type = parts.length == 1 ? Type.VARCHAR : requireNonNull(TYPES.get(parts[1]));
      columns.add(new Column(parts[0], parts[0], "", type, type.maxPrecision(), 0, true));
    }
  }

  /** Adds a row, whose remaining columns are null. */
  @CanIgnoreReturnValue
  Listing add(@Nullable Object... values) {
    @Nullable Object[] row = new Object[columns.size()];
    for (int i = 0; i < values.length; i++) {
      Object value = values[i];
      row[i] = value == null ? null : columns.get(i).type().coerce(value);
    }
    rows.add(row);
    return this;
  }

  ResultSet result() {
    return new JdbcResultSet(statement, Rows.of(columns, rows), 0);
  }
}
