package dev.optime.jdbc;

import dev.optime.sql.Column;
import dev.optime.sql.Type;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.List;
import java.util.UUID;

/** Describes the columns of a result. */
record JdbcResultSetMetaData(List<Column> columns) implements ResultSetMetaData, Unwrappable {
  private Column at(int column) throws SQLException {
    return columns.get(Errors.index(column, columns.size(), "column"));
  }

  private <T> T always(int column, T answer) throws SQLException {
    Errors.index(column, columns.size(), "column");
    return answer;
  }

  @Override
  public int getColumnCount() {
    return columns.size();
  }

  @Override
  public String getColumnLabel(int column) throws SQLException {
    return at(column).label();
  }

  @Override
  public String getColumnName(int column) throws SQLException {
    return at(column).name();
  }

  @Override
  public String getTableName(int column) throws SQLException {
    return at(column).table();
  }

  @Override
  public int getColumnType(int column) throws SQLException {
    return at(column).type().jdbcType();
  }

  @Override
  public String getColumnTypeName(int column) throws SQLException {
    return at(column).type().name();
  }

  @Override
  public String getColumnClassName(int column) throws SQLException {
    return Conversions.jdbcClass(at(column).type()).getName();
  }

  @Override
  public int getPrecision(int column) throws SQLException {
    return at(column).precision();
  }

  @Override
  public int getScale(int column) throws SQLException {
    return at(column).scale();
  }

  @Override
  public int isNullable(int column) throws SQLException {
    return at(column).nullable() ? columnNullable : columnNoNulls;
  }

  @Override
  public boolean isSigned(int column) throws SQLException {
    return at(column).type().isNumeric();
  }

  @Override
  public boolean isCaseSensitive(int column) throws SQLException {
    return at(column).type() == Type.VARCHAR;
  }

  @Override
  public boolean isReadOnly(int column) throws SQLException {
    return at(column).table().isEmpty();
  }

  @Override
  public boolean isWritable(int column) throws SQLException {
    return !isReadOnly(column);
  }

  @Override
  public boolean isSearchable(int column) throws SQLException {
    return !isReadOnly(column);
  }

  @Override
  public boolean isDefinitelyWritable(int column) throws SQLException {
    return always(column, false);
  }

  @Override
  public boolean isAutoIncrement(int column) throws SQLException {
    return always(column, false);
  }

  @Override
  public boolean isCurrency(int column) throws SQLException {
    return always(column, false);
  }

  @Override
  public String getSchemaName(int column) throws SQLException {
    return always(column, "");
  }

  @Override
  public String getCatalogName(int column) throws SQLException {
    return always(column, "");
  }

  @Override
  public int getColumnDisplaySize(int column) throws SQLException {
    int precision = getPrecision(column);
    return switch (at(column).type()) {
      case TINYINT, SMALLINT, INTEGER, BIGINT -> precision + "-".length();
      case DECIMAL -> precision + "-0.".length();
      case DOUBLE -> precision + "-.E-308".length();
      case BOOLEAN -> "false".length();
      case VARBINARY -> BasicStatement.narrow(2L * precision);
      case VARCHAR, DATE, TIMESTAMP, UUID -> precision;
    };
  }
}
