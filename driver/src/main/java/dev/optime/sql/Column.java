package dev.optime.sql;

import static java.time.temporal.ChronoField.NANO_OF_SECOND;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.LocalDateTime;
import org.jspecify.annotations.Nullable;

/**
 * A column of a table or of a result.
 *
 * @param name its name in its table
 * @param label what the query calls it
 * @param table its table, or the empty string if it is computed
 * @param type its type
 * @param precision the most digits, characters or bytes that it holds
 * @param scale its digits after the point; 0 too for a DECIMAL that keeps each value's own
 * @param nullable whether it may hold NULL
 */
public record Column(
    String name,
    String label,
    String table,
    Type type,
    int precision,
    int scale,
    boolean nullable) {

  /** Returns a column as wide as its type allows. */
  static Column of(String name, String table, Type type, boolean nullable) {
    int scale = type == Type.TIMESTAMP ? Type.NANO_DIGITS : 0;
    return new Column(name, name, table, type, type.maxPrecision(), scale, nullable);
  }

  Column labelled(String alias) {
    return new Column(name, alias, table, type, precision, scale, nullable);
  }

  Column notNull() {
    return new Column(name, label, table, type, precision, scale, false);
  }

  /** Returns {@code value} as this column stores it: converted, rounded and checked. */
  @Nullable Object fit(@Nullable Object value) {
    if (value == null) {
      return null;
    }
    try {
      Object typed = type.coerce(value);
      return switch (type) {
        case DECIMAL -> fitDigits((BigDecimal) typed);
        case TIMESTAMP -> Type.TIMESTAMP.coerce(round((LocalDateTime) typed));
        case VARCHAR -> fitLength(typed, Values.characters((String) typed));
        case VARBINARY -> fitLength(typed, ((byte[]) typed).length);
        default -> typed;
      };
    } catch (SqlError e) {
      throw new SqlError(e.state(), "column " + name + ": " + e.getMessage());
    }
  }

  /** Returns a stored value from its key, which keeps no trailing zeros. */
  BigDecimal rescale(BigDecimal value) {
    return value.setScale(Math.max(scale, value.scale()), RoundingMode.UNNECESSARY);
  }

  private BigDecimal fitDigits(BigDecimal value) {
    if (precision == type.maxPrecision() && scale == 0) {
      return value;
    }
    BigDecimal rounded = value.setScale(scale, RoundingMode.HALF_UP);
    if (rounded.precision() > precision) {
      throw Values.outOfRange(value, "DECIMAL(" + precision + ", " + scale + ")");
    }
    return rounded;
  }

  private LocalDateTime round(LocalDateTime time) {
    long unitNanos = (long) Math.pow(10, Type.NANO_DIGITS - scale);
    return time.withNano(0)
        .plusNanos((time.get(NANO_OF_SECOND) + unitNanos / 2) / unitNanos * unitNanos);
  }

  private Object fitLength(Object value, int length) {
    if (length > precision) {
      throw new SqlError(
          SqlError.TOO_LONG, "a length of " + length + " is over " + type + "(" + precision + ")");
    }
    return value;
  }
}
