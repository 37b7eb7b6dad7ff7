package dev.optime.sql;

import static java.math.RoundingMode.HALF_UP;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.format.DateTimeParseException;
import java.util.Locale;

/** The types of columns, and how any Java value becomes one of them. Their names are stored. */
public enum Type {
  TINYINT(-6, Integer.class, 3),
  SMALLINT(5, Integer.class, 5),
  INTEGER(4, Integer.class, 10),
  BIGINT(-5, Long.class, 19),
  DECIMAL(3, BigDecimal.class, Values.MAX_DIGITS),
  DOUBLE(8, Double.class, 17),
  BOOLEAN(16, Boolean.class, 1),
  VARCHAR(12, String.class, Integer.MAX_VALUE),
  VARBINARY(-3, byte[].class, Integer.MAX_VALUE),
  DATE(91, LocalDate.class, 10),
  TIMESTAMP(93, LocalDateTime.class, 29),
  UUID(1111, java.util.UUID.class, 36);

  static final int NANO_DIGITS = 9;
  private static final int MAX_YEAR = 9999;

  private final int jdbcType;
  private final Class<?> javaClass;
  private final int maxPrecision;

  Type(int jdbcType, Class<?> javaClass, int maxPrecision) {
    this.jdbcType = jdbcType;
    this.javaClass = javaClass;
    this.maxPrecision = maxPrecision;
  }

  /** Returns the type that holds {@code value} as it is, or throws if there is none. */
  public static Type of(Object value) {
    if (value instanceof Long) {
      return BIGINT;
    } else if (value instanceof Integer || value instanceof Short || value instanceof Byte) {
      return INTEGER;
    } else if (value instanceof String || value instanceof Character) {
      return VARCHAR;
    } else if (value instanceof BigInteger) {
      return DECIMAL;
    } else if (value instanceof Float) {
      return DOUBLE;
    }
    for (Type type : values()) {
      if (type.javaClass.isInstance(value)) {
        return type;
      }
    }
    throw new SqlError(SqlError.BAD_CAST, "no SQL type holds a " + value.getClass().getName());
  }

  /** Returns its number in {@code java.sql.Types}. */
  public int jdbcType() {
    return jdbcType;
  }

  /** Returns the class of its values. */
  public Class<?> javaClass() {
    return javaClass;
  }

  /** Returns the most digits, characters or bytes of a value. */
  public int maxPrecision() {
    return maxPrecision;
  }

  /** Returns whether its values are numbers. */
  public boolean isNumeric() {
    return compareTo(DOUBLE) <= 0;
  }

  /**
   * Converts {@code value} to {@link #javaClass}. Fractions round half away from zero, and text is
   * parsed.
   *
   * @throws SqlError if there is no such conversion, or the value is out of range
   */
  public Object coerce(Object value) {
    try {
      return switch (this) {
        case TINYINT -> (int) whole(value, Byte.MAX_VALUE);
        case SMALLINT -> (int) whole(value, Short.MAX_VALUE);
        case INTEGER -> (int) whole(value, Integer.MAX_VALUE);
        case BIGINT -> whole(value, Long.MAX_VALUE);
        case DECIMAL -> decimal(value);
        case DOUBLE -> floating(value);
        case BOOLEAN -> truth(value);
        case VARCHAR -> Values.text(value);
        case VARBINARY -> binary(value);
        case DATE -> timestamp(value).toLocalDate();
        case TIMESTAMP -> timestamp(value);
        case UUID -> uuid(value);
      };
    } catch (IllegalArgumentException e) {
      throw cannotConvert(value, SqlError.BAD_CAST);
    } catch (DateTimeParseException e) {
      throw cannotConvert(value, SqlError.BAD_DATETIME);
    }
  }

  private long whole(Object value, long max) {
    long number;
    if (value instanceof Long || value instanceof Integer) {
      number = ((Number) value).longValue();
    } else {
      BigDecimal exact =
          value instanceof Double real && Double.isFinite(real)
              ? new BigDecimal(real)
              : decimal(value);
      BigInteger rounded = exact.setScale(0, HALF_UP).toBigInteger();
      if (rounded.bitLength() >= Long.SIZE) {
        throw Values.outOfRange(value, name());
      }
      number = rounded.longValue();
    }
    if (number > max || number < -max - 1) {
      throw Values.outOfRange(value, name());
    }
    return number;
  }

  private BigDecimal decimal(Object value) {
    if (value instanceof BigDecimal number) {
      return Values.bounded(number);
    } else if (value instanceof Long || value instanceof Integer) {
      return BigDecimal.valueOf(((Number) value).longValue());
    } else if (value instanceof Boolean truth) {
      return truth ? BigDecimal.ONE : BigDecimal.ZERO;
    } else if (of(value) == DOUBLE && !Double.isFinite(((Number) value).doubleValue())) {
      throw Values.outOfRange(value, name());
    }
    return Values.parseDecimal(value instanceof Number ? value.toString() : trimmed(value));
  }

  private double floating(Object value) {
    if (of(value) == DOUBLE) {
      return ((Number) value).doubleValue() + 0.0; // SQL has one zero, and this turns -0.0 into it.
    } else if (value instanceof String text && text.matches("NaN|[-+]?Infinity")) {
      return Double.parseDouble(text);
    }
    double number = decimal(value).doubleValue();
    if (Double.isInfinite(number)) {
      throw Values.outOfRange(value, name());
    }
    return number + 0.0;
  }

  private boolean truth(Object value) {
    if (value instanceof Boolean truth) {
      return truth;
    } else if (value instanceof Number) {
      return decimal(value).signum() != 0;
    }
    return switch (trimmed(value).toLowerCase(Locale.ROOT)) {
      case "true", "t", "yes", "y", "1" -> true;
      case "false", "f", "no", "n", "0" -> false;
      default -> throw cannotConvert(value, SqlError.BAD_CAST);
    };
  }

  private byte[] binary(Object value) {
    if (value instanceof byte[] bytes) {
      return bytes;
    } else if (value instanceof java.util.UUID id) {
      return ByteBuffer.allocate(16)
          .putLong(id.getMostSignificantBits())
          .putLong(id.getLeastSignificantBits())
          .array();
    } else if (value instanceof String text) {
      return Values.utf8(text);
    }
    throw cannotConvert(value, SqlError.BAD_CAST);
  }

  private LocalDateTime timestamp(Object value) {
    LocalDateTime time;
    if (value instanceof LocalDateTime given) {
      time = given;
    } else if (value instanceof LocalDate day) {
      time = day.atStartOfDay();
    } else {
      String text = trimmed(value).replace(' ', 'T');
      time = LocalDateTime.parse(text.contains("T") ? text : text + "T00:00");
    }
    if (time.getYear() < 1 || time.getYear() > MAX_YEAR) {
      throw new SqlError(
          SqlError.BAD_DATETIME, "the year " + time.getYear() + " is not from 1 to " + MAX_YEAR);
    }
    return time;
  }

  private java.util.UUID uuid(Object value) {
    if (value instanceof java.util.UUID id) {
      return id;
    } else if (value instanceof byte[] bytes && bytes.length == 16) {
      ByteBuffer halves = ByteBuffer.wrap(bytes);
      return new java.util.UUID(halves.getLong(), halves.getLong());
    }
    String text = trimmed(value);
    java.util.UUID id = java.util.UUID.fromString(text);
    if (!id.toString().equalsIgnoreCase(text)) { // The JDK pads short groups and cuts long ones.
      throw cannotConvert(value, SqlError.BAD_CAST);
    }
    return id;
  }

  private String trimmed(Object value) {
    if (of(value) != VARCHAR) {
      throw cannotConvert(value, SqlError.BAD_CAST);
    }
    return value.toString().strip();
  }

  private SqlError cannotConvert(Object value, String state) {
    return new SqlError(state, "cannot convert " + Values.show(value) + " to " + this);
  }
}
