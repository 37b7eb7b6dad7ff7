package dev.optime.jdbc;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import dev.optime.sql.Type;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.io.Reader;
import java.io.StringReader;
import java.math.BigDecimal;
import java.sql.Date;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Time;
import java.sql.Timestamp;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.util.Calendar;
import org.jspecify.annotations.Nullable;

/** A forward-only, read-only cursor. Its connection's thread owns it. */
final class JdbcResultSet extends BasicResultSet {
  private final JdbcStatement statement;
  private final Rows rows;
  private int fetchSize;
  private @Nullable Object @Nullable [] row;
  private long rowsRead;
  private boolean wasNull;
  private boolean closed;

  JdbcResultSet(JdbcStatement statement, Rows rows, int fetchSize) {
    this.statement = statement;
    this.rows = rows;
    this.fetchSize = fetchSize;
  }

  @Override
  public boolean next() throws SQLException {
    checkOpen();
    row = null;
    if (rows.needsFetch()) {
      if (requireNonNull(rows.transaction()).hasEnded()) {
        throw Errors.of(Errors.BAD_CURSOR, "the transaction ended before these rows were fetched");
      }
      statement.fetch(rows, fetchSize);
    }
    row = rows.poll();
    if (row == null) {
      return false;
    }
    rowsRead++;
    return true;
  }

  private @Nullable Object value(int column) throws SQLException {
    checkOpen();
    if (row == null) {
      throw Errors.of(
          Errors.BAD_CURSOR, "the cursor is not on a row: next() must return true first");
    }
    Object value = row[Errors.index(column, row.length, "column")];
    wasNull = value == null;
    return value;
  }

  private Object value(int column, Type type, Object ifNull) throws SQLException {
    Object value = value(column);
    return value == null ? ifNull : Conversions.coerce(value, type);
  }

  @Override
  public @Nullable Object getObject(int column) throws SQLException {
    Object value = value(column);
    return value == null
        ? null
        : Conversions.result(value, Conversions.jdbcClass(rows.columns.get(column - 1).type()));
  }

  @Override
  public <T> @Nullable T getObject(int column, Class<T> type) throws SQLException {
    if (Errors.given(type, "the type") == Object.class) {
      return type.cast(getObject(column));
    }
    Object value = value(column);
    return value == null ? null : type.cast(Conversions.result(value, type));
  }

  @Override
  public boolean wasNull() throws SQLException {
    checkOpen();
    return wasNull;
  }

  @Override
  public boolean getBoolean(int column) throws SQLException {
    return (Boolean) value(column, Type.BOOLEAN, false);
  }

  @Override
  public byte getByte(int column) throws SQLException {
    return ((Integer) value(column, Type.TINYINT, 0)).byteValue();
  }

  @Override
  public short getShort(int column) throws SQLException {
    return ((Integer) value(column, Type.SMALLINT, 0)).shortValue();
  }

  @Override
  public int getInt(int column) throws SQLException {
    return (Integer) value(column, Type.INTEGER, 0);
  }

  @Override
  public long getLong(int column) throws SQLException {
    return (Long) value(column, Type.BIGINT, 0L);
  }

  @Override
  public double getDouble(int column) throws SQLException {
    return (Double) value(column, Type.DOUBLE, 0.0);
  }

  @Override
  public float getFloat(int column) throws SQLException {
    Float value = getObject(column, Float.class);
    return value == null ? 0 : value;
  }

  @Override
  public @Nullable String getString(int column) throws SQLException {
    return getObject(column, String.class);
  }

  @Override
  public @Nullable BigDecimal getBigDecimal(int column) throws SQLException {
    return getObject(column, BigDecimal.class);
  }

  @Override
  public byte @Nullable [] getBytes(int column) throws SQLException {
    return getObject(column, byte[].class);
  }

  @Override
  public @Nullable Date getDate(int column, @Nullable Calendar zone) throws SQLException {
    if (zone == null) {
      return getObject(column, Date.class);
    }
    LocalDate day = getObject(column, LocalDate.class);
    return day == null ? null : new Date(Conversions.epochMillis(day.atStartOfDay(), zone));
  }

  @Override
  public @Nullable Time getTime(int column, @Nullable Calendar zone) throws SQLException {
    if (zone == null) {
      return getObject(column, Time.class);
    }
    LocalTime time = getObject(column, LocalTime.class);
    return time == null
        ? null
        : new Time(Conversions.epochMillis(time.atDate(LocalDate.EPOCH), zone));
  }

  @SuppressWarnings("JavaLocalDateTimeGetNano") // The seconds are in epochMillis.
  @Override
  public @Nullable Timestamp getTimestamp(int column, @Nullable Calendar zone) throws SQLException {
    if (zone == null) {
      return getObject(column, Timestamp.class);
    }
    LocalDateTime time = getObject(column, LocalDateTime.class);
    if (time == null) {
      return null;
    }
    Timestamp instant = new Timestamp(Conversions.epochMillis(time, zone));
    instant.setNanos(time.getNano());
    return instant;
  }

  @Override
  public @Nullable InputStream getBinaryStream(int column) throws SQLException {
    byte[] bytes = getBytes(column);
    return bytes == null ? null : new ByteArrayInputStream(bytes);
  }

  @Override
  public @Nullable InputStream getAsciiStream(int column) throws SQLException {
    String text = getString(column);
    return text == null ? null : new ByteArrayInputStream(text.getBytes(US_ASCII));
  }

  @Override
  public @Nullable Reader getCharacterStream(int column) throws SQLException {
    String text = getString(column);
    return text == null ? null : new StringReader(text);
  }

  /** Prefers an exact match, since quoted names may differ only in case. */
  @Override
  public int findColumn(String label) throws SQLException {
    checkOpen();
    int match = 0;
    for (int i = 0; i < rows.columns.size(); i++) {
      String candidate = rows.columns.get(i).label();
      if (candidate.equals(label)) {
        return i + 1;
      } else if (match == 0 && candidate.equalsIgnoreCase(label)) {
        match = i + 1;
      }
    }
    if (match == 0) {
      throw Errors.of(Errors.NO_SUCH_COLUMN, "the result has no column " + label);
    }
    return match;
  }

  @Override
  public ResultSetMetaData getMetaData() throws SQLException {
    checkOpen();
    return new JdbcResultSetMetaData(rows.columns);
  }

  @Override
  public int getRow() throws SQLException {
    checkOpen();
    return row == null ? 0 : BasicStatement.narrow(rowsRead);
  }

  @Override
  public boolean isBeforeFirst() throws SQLException {
    checkOpen();
    return rowsRead == 0 && rows.hasNext();
  }

  @Override
  public boolean isFirst() throws SQLException {
    return getRow() == 1;
  }

  @Override
  public boolean isLast() throws SQLException {
    return getRow() != 0 && !rows.hasNext();
  }

  @Override
  public boolean isAfterLast() throws SQLException {
    return getRow() == 0 && rowsRead > 0 && !rows.hasNext();
  }

  @Override
  public int getFetchSize() throws SQLException {
    checkOpen();
    return fetchSize;
  }

  @Override
  public void setFetchSize(int count) throws SQLException {
    checkOpen();
    Errors.checkNotNegative(count, "the fetch size");
    fetchSize = count;
  }

  @Override
  public Statement getStatement() throws SQLException {
    checkOpen();
    return statement;
  }

  @Override
  public boolean isClosed() {
    return closed || statement.isClosed();
  }

  @Override
  public void close() {
    if (!closed) {
      closed = true;
      statement.closed(this, rows);
    }
  }
}
