package dev.optime.jdbc;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.InputStream;
import java.io.Reader;
import java.math.BigDecimal;
import java.net.URL;
import java.sql.Array;
import java.sql.Blob;
import java.sql.Clob;
import java.sql.Date;
import java.sql.NClob;
import java.sql.PreparedStatement;
import java.sql.Ref;
import java.sql.RowId;
import java.sql.SQLException;
import java.sql.SQLType;
import java.sql.SQLXML;
import java.sql.Time;
import java.sql.Timestamp;
import java.util.Calendar;
import org.jspecify.annotations.Nullable;

/** The many ways to give a parameter its value, which all end in {@link #set}. */
abstract class BasicPreparedStatement extends JdbcStatement implements PreparedStatement {
  BasicPreparedStatement(JdbcConnection connection) {
    super(connection);
  }

  /** Sets a parameter to null, or to a value that SQL takes as it is. */
  abstract void set(int position, @Nullable Object value) throws SQLException;

  @Override
  public void setNull(int position, int type) throws SQLException {
    set(position, null);
  }

  @Override
  public void setNull(int position, int type, String name) throws SQLException {
    set(position, null);
  }

  @Override
  public void setBoolean(int position, boolean value) throws SQLException {
    set(position, value);
  }

  @Override
  public void setByte(int position, byte value) throws SQLException {
    set(position, value);
  }

  @Override
  public void setShort(int position, short value) throws SQLException {
    set(position, value);
  }

  @Override
  public void setInt(int position, int value) throws SQLException {
    set(position, value);
  }

  @Override
  public void setLong(int position, long value) throws SQLException {
    set(position, value);
  }

  @Override
  public void setFloat(int position, float value) throws SQLException {
    set(position, value);
  }

  @Override
  public void setDouble(int position, double value) throws SQLException {
    set(position, value);
  }

  @Override
  public void setBigDecimal(int position, @Nullable BigDecimal value) throws SQLException {
    set(position, value);
  }

  @Override
  public void setString(int position, @Nullable String value) throws SQLException {
    set(position, value);
  }

  @Override
  public void setNString(int position, @Nullable String value) throws SQLException {
    set(position, value);
  }

  @Override
  public void setBytes(int position, byte @Nullable [] value) throws SQLException {
    set(position, Conversions.parameter(value));
  }

  @Override
  public void setObject(int position, @Nullable Object value) throws SQLException {
    set(position, Conversions.parameter(value));
  }

  @Override
  public void setObject(int position, @Nullable Object value, int type) throws SQLException {
    set(position, Conversions.parameter(value, type));
  }

  /** Leaves rounding to the column. */
  @Override
  public void setObject(int position, @Nullable Object value, int type, int scale)
      throws SQLException {
    setObject(position, value, type);
  }

  @Override
  public void setObject(int position, @Nullable Object value, SQLType type) throws SQLException {
    setObject(position, value, Errors.given(type, "the type").getVendorTypeNumber());
  }

  @Override
  public void setObject(int position, @Nullable Object value, SQLType type, int scale)
      throws SQLException {
    setObject(position, value, type);
  }

  @Override
  public void setDate(int position, @Nullable Date value) throws SQLException {
    set(position, Conversions.parameter(value));
  }

  @SuppressWarnings("JavaUtilDate") // JDBC chose the class.
  @Override
  public void setDate(int position, @Nullable Date value, @Nullable Calendar zone)
      throws SQLException {
    set(
        position,
        value == null || zone == null
            ? Conversions.parameter(value)
            : Conversions.wallClock(value.getTime(), 0, zone).toLocalDate());
  }

  @Override
  public void setTimestamp(int position, @Nullable Timestamp value) throws SQLException {
    set(position, Conversions.parameter(value));
  }

  @Override
  public void setTimestamp(int position, @Nullable Timestamp value, @Nullable Calendar zone)
      throws SQLException {
    set(
        position,
        value == null || zone == null
            ? Conversions.parameter(value)
            : Conversions.wallClock(value.getTime(), value.getNanos(), zone));
  }

  @Override
  public void setTime(int position, @Nullable Time value) throws SQLException {
    set(position, Conversions.parameter(value));
  }

  @Override
  public void setTime(int position, @Nullable Time value, @Nullable Calendar zone)
      throws SQLException {
    set(position, Conversions.parameter(value));
  }

  @Override
  public void setBinaryStream(int position, @Nullable InputStream value) throws SQLException {
    set(position, Conversions.parameter(value));
  }

  @Override
  public void setBinaryStream(int position, @Nullable InputStream value, int length)
      throws SQLException {
    set(position, Conversions.bytes(value, length));
  }

  @Override
  public void setBinaryStream(int position, @Nullable InputStream value, long length)
      throws SQLException {
    set(position, Conversions.bytes(value, length));
  }

  @Override
  public void setBlob(int position, @Nullable Blob value) throws SQLException {
    set(position, Conversions.parameter(value));
  }

  @Override
  public void setBlob(int position, @Nullable InputStream value) throws SQLException {
    set(position, Conversions.parameter(value));
  }

  @Override
  public void setBlob(int position, @Nullable InputStream value, long length) throws SQLException {
    set(position, Conversions.bytes(value, length));
  }

  @Override
  public void setCharacterStream(int position, @Nullable Reader value) throws SQLException {
    set(position, Conversions.parameter(value));
  }

  @Override
  public void setCharacterStream(int position, @Nullable Reader value, int length)
      throws SQLException {
    set(position, Conversions.text(value, length));
  }

  @Override
  public void setCharacterStream(int position, @Nullable Reader value, long length)
      throws SQLException {
    set(position, Conversions.text(value, length));
  }

  @Override
  public void setNCharacterStream(int position, @Nullable Reader value) throws SQLException {
    set(position, Conversions.parameter(value));
  }

  @Override
  public void setNCharacterStream(int position, @Nullable Reader value, long length)
      throws SQLException {
    set(position, Conversions.text(value, length));
  }

  @Override
  public void setClob(int position, @Nullable Clob value) throws SQLException {
    set(position, Conversions.parameter(value));
  }

  @Override
  public void setClob(int position, @Nullable Reader value) throws SQLException {
    set(position, Conversions.parameter(value));
  }

  @Override
  public void setClob(int position, @Nullable Reader value, long length) throws SQLException {
    set(position, Conversions.text(value, length));
  }

  @Override
  public void setNClob(int position, @Nullable NClob value) throws SQLException {
    set(position, Conversions.parameter(value));
  }

  @Override
  public void setNClob(int position, @Nullable Reader value) throws SQLException {
    set(position, Conversions.parameter(value));
  }

  @Override
  public void setNClob(int position, @Nullable Reader value, long length) throws SQLException {
    set(position, Conversions.text(value, length));
  }

  @Override
  public void setAsciiStream(int position, @Nullable InputStream value) throws SQLException {
    setAsciiStream(position, value, Conversions.ALL);
  }

  @Override
  public void setAsciiStream(int position, @Nullable InputStream value, int length)
      throws SQLException {
    setAsciiStream(position, value, (long) length);
  }

  @Override
  public void setAsciiStream(int position, @Nullable InputStream value, long length)
      throws SQLException {
    byte[] bytes = Conversions.bytes(value, length);
    set(position, bytes == null ? null : new String(bytes, US_ASCII));
  }

  @Deprecated
  @Override
  public void setUnicodeStream(int position, InputStream value, int length) throws SQLException {
    throw Errors.unsupported("Unicode streams");
  }

  @Override
  public void setRef(int position, Ref value) throws SQLException {
    throw Errors.unsupported("the type REF");
  }

  @Override
  public void setArray(int position, Array value) throws SQLException {
    throw Errors.unsupported("the type ARRAY");
  }

  @Override
  public void setURL(int position, URL value) throws SQLException {
    throw Errors.unsupported("the type URL");
  }

  @Override
  public void setRowId(int position, RowId value) throws SQLException {
    throw Errors.unsupported("the type ROWID");
  }

  @Override
  public void setSQLXML(int position, SQLXML value) throws SQLException {
    throw Errors.unsupported("the type SQLXML");
  }
}
