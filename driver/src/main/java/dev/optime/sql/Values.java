package dev.optime.sql;

import dev.optime.Codec;
import java.math.BigDecimal;
import java.math.MathContext;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** Comparison, arithmetic and text for values that are not NULL. */
final class Values {
  /** The most digits of a decimal on each side of its point, which bounds the cost of any sum. */
  static final int MAX_DIGITS = 1000;

  private Values() {}

  /** Returns the type in which two types meet, or null if they cannot be compared. */
  static @Nullable Type common(Type one, Type other) {
    if (one == other) {
      return one;
    } else if ((one.isNumeric() && other.isNumeric()) || (isTime(one) && isTime(other))) {
      return one.compareTo(other) > 0 ? one : other;
    }
    return null;
  }

  private static boolean isTime(Type type) {
    return type == Type.DATE || type == Type.TIMESTAMP;
  }

  /** Compares values of one Java class, in the order that {@link RowFormat} gives their keys. */
  @SuppressWarnings("unchecked") // The remaining classes all compare with themselves.
  static int compare(Object one, Object other) {
    if (one instanceof String text) {
      return compareText(text, (String) other);
    } else if (one instanceof byte[] || one instanceof java.util.UUID) {
      return Arrays.compareUnsigned(
          (byte[]) Type.VARBINARY.coerce(one), (byte[]) Type.VARBINARY.coerce(other));
    }
    return ((Comparable<Object>) one).compareTo(other);
  }

  /** By code point, as UTF-8 sorts. {@link String#compareTo} puts emoji before U+E000. */
  private static int compareText(String one, String other) {
    for (int i = 0; i < Math.min(one.length(), other.length()); i++) {
      if (one.charAt(i) != other.charAt(i)) {
        return Integer.compare(one.codePointAt(i), other.codePointAt(i));
      }
    }
    return Integer.compare(one.length(), other.length());
  }

  /** Applies one of {@code + - * /} in a numeric {@code type}, and refuses an overflow. */
  static Object calculate(Type type, char operator, Object left, Object right) {
    Object one = type.coerce(left);
    Object other = type.coerce(right);
    if (operator == '/' && compare(other, type.coerce(0)) == 0) {
      throw new SqlError(SqlError.DIVISION_BY_ZERO, "division by zero");
    }
    try {
      return type.coerce(
          switch (type) {
            case DECIMAL -> decimal(operator, (BigDecimal) one, (BigDecimal) other);
            case DOUBLE -> floating(operator, (Double) one, (Double) other);
            default -> whole(operator, ((Number) one).longValue(), ((Number) other).longValue());
          });
    } catch (ArithmeticException e) {
      throw new SqlError(
          SqlError.OUT_OF_RANGE,
          show(one) + " " + operator + " " + show(other) + " is out of range for " + type);
    }
  }

  private static Long whole(char operator, long one, long other) {
    return switch (operator) {
      case '+' -> Math.addExact(one, other);
      case '-' -> Math.subtractExact(one, other);
      case '*' -> Math.multiplyExact(one, other);
      default -> other == -1 ? Math.negateExact(one) : one / other;
    };
  }

  private static BigDecimal decimal(char operator, BigDecimal one, BigDecimal other) {
    return switch (operator) {
      case '+' -> one.add(other);
      case '-' -> one.subtract(other);
      case '*' -> one.multiply(other);
      default -> one.divide(other, MathContext.DECIMAL128);
    };
  }

  private static Double floating(char operator, double one, double other) {
    double result =
        switch (operator) {
          case '+' -> one + other;
          case '-' -> one - other;
          case '*' -> one * other;
          default -> one / other;
        };
    if (Double.isInfinite(result) && Double.isFinite(one) && Double.isFinite(other)) {
      throw new ArithmeticException("overflow");
    }
    return result;
  }

  static BigDecimal parseDecimal(String text) {
    if (text.length() > 3 * MAX_DIGITS) { // Parsing takes quadratic time.
      throw outOfRange(text, "DECIMAL");
    }
    return bounded(new BigDecimal(text));
  }

  /** Returns {@code number} with a scale of 0 or more, if it is within {@link #MAX_DIGITS}. */
  static BigDecimal bounded(BigDecimal number) {
    if (number.scale() > MAX_DIGITS || (long) number.precision() - number.scale() > MAX_DIGITS) {
      throw outOfRange(number.toString(), "DECIMAL");
    }
    return number.scale() < 0 ? number.setScale(0) : number;
  }

  /** Counts the code points of {@code text}, which must be one that UTF-8 can hold. */
  static int characters(String text) {
    if (text.codePoints().anyMatch(c -> Character.getType(c) == Character.SURROGATE)) {
      throw new SqlError(SqlError.BAD_CHARACTER, "the text has an unpaired surrogate");
    }
    return text.codePointCount(0, text.length());
  }

  static byte[] utf8(String text) {
    try {
      return Codec.STRING.encode(text);
    } catch (IllegalArgumentException e) {
      throw new SqlError(SqlError.BAD_CHARACTER, String.valueOf(e.getMessage()));
    }
  }

  static String text(Object value) {
    return switch (Type.of(value)) {
      case DECIMAL -> ((BigDecimal) Type.DECIMAL.coerce(value)).toPlainString();
      case BOOLEAN -> (Boolean) value ? "TRUE" : "FALSE";
      case VARBINARY -> Codec.STRING.decode((byte[]) value);
      case TIMESTAMP ->
          DateTimeFormatter.ISO_LOCAL_DATE_TIME.format((LocalDateTime) value).replace('T', ' ');
      default -> value.toString();
    };
  }

  /** Returns a value as a message shows it. */
  static String show(Object value) {
    if (value instanceof byte[] bytes) {
      return "X'" + SqlError.brief(HexFormat.of().formatHex(bytes)) + "'";
    }
    String text = SqlError.brief(value.toString());
    return value instanceof Number ? text : "'" + text + "'";
  }

  static SqlError outOfRange(Object value, String type) {
    return new SqlError(SqlError.OUT_OF_RANGE, show(value) + " is out of range for " + type);
  }
}
