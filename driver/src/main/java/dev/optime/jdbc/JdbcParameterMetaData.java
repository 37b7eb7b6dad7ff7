package dev.optime.jdbc;

import dev.optime.sql.Column;
import java.sql.ParameterMetaData;
import java.sql.SQLException;
import java.sql.Types;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Describes each parameter by the column that it is assigned to or compared with, if any. */
record JdbcParameterMetaData(List<@Nullable Column> columns)
    implements ParameterMetaData, Unwrappable {
  private <T> T describe(int position, Function<Column, T> property, T unknown)
      throws SQLException {
    Column column = columns.get(Errors.index(position, columns.size(), "parameter"));
    return column == null ? unknown : property.apply(column);
  }

  @Override
  public int getParameterCount() {
    return columns.size();
  }

  @Override
  public int getParameterType(int position) throws SQLException {
    return describe(position, column -> column.type().jdbcType(), Types.OTHER);
  }

  @Override
  public String getParameterTypeName(int position) throws SQLException {
    return describe(position, column -> column.type().name(), "OTHER");
  }

  @Override
  public String getParameterClassName(int position) throws SQLException {
    return describe(
        position, column -> Conversions.jdbcClass(column.type()).getName(), Object.class.getName());
  }

  @Override
  public int getPrecision(int position) throws SQLException {
    return describe(position, Column::precision, 0);
  }

  @Override
  public int getScale(int position) throws SQLException {
    return describe(position, Column::scale, 0);
  }

  @Override
  public boolean isSigned(int position) throws SQLException {
    return describe(position, column -> column.type().isNumeric(), false);
  }

  @Override
  public int isNullable(int position) throws SQLException {
    return describe(
        position,
        column -> column.nullable() ? parameterNullable : parameterNoNulls,
        parameterNullableUnknown);
  }

  @Override
  public int getParameterMode(int position) throws SQLException {
    return describe(position, column -> parameterModeIn, parameterModeIn);
  }
}
