package dev.optime.jdbc;

import dev.optime.sql.SqlError;
import dev.optime.sql.Type;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.sql.Blob;
import java.sql.Clob;
import java.sql.Date;
import java.sql.SQLDataException;
import java.sql.SQLException;
import java.sql.Time;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.Calendar;
import java.util.GregorianCalendar;
import org.jspecify.annotations.Nullable;

/**
 * Converts between the classes that JDBC callers use and those that SQL stores. A timestamp has no
 * zone, so an instant means its wall-clock time in the given calendar's zone, or else the JVM's.
 */
final class Conversions {
  /** Far above the largest value that a server takes by default. */
  private static final int MAX_STREAM_LENGTH = 128 << 20;

  /** Stands for the length of a stream that is read to its end. */
  static final long ALL = Long.MAX_VALUE;

  private static final int CHUNK_LENGTH = 8192;

  private Conversions() {}

  /** Returns a parameter as SQL takes it, sharing nothing that the caller could change. */
  static @Nullable Object parameter(@Nullable Object value) throws SQLException {
    if (value == null || value instanceof Long || value instanceof String) {
      return value;
    } else if (value instanceof byte[] bytes) {
      return bytes.clone();
    } else if (value instanceof Timestamp time) {
      return time.toLocalDateTime();
    } else if (value instanceof Date day) {
      return day.toLocalDate();
    } else if (value instanceof Time) {
      throw Errors.unsupported("the type TIME");
    } else if (value instanceof java.util.Date time) {
      return parameter(time.toInstant());
    } else if (value instanceof Calendar time) {
      return parameter(time.toInstant());
    } else if (value instanceof Instant time) {
      return LocalDateTime.ofInstant(time, ZoneId.systemDefault());
    } else if (value instanceof OffsetDateTime time) {
      return parameter(time.toInstant());
    } else if (value instanceof ZonedDateTime time) {
      return parameter(time.toInstant());
    } else if (value instanceof InputStream stream) {
      return bytes(stream, ALL);
    } else if (value instanceof Reader reader) {
      return text(reader, ALL);
    } else if (value instanceof Blob blob) {
      return bytes(blob.getBinaryStream(), ALL);
    } else if (value instanceof Clob clob) {
      return text(clob.getCharacterStream(), ALL);
    }
    try {
      Type unused = Type.of(value); // Refuses an unknown class now, where the caller can see which.
      return value;
    } catch (SqlError e) {
      throw Errors.translate(e);
    }
  }

  /** Returns a parameter as one of {@link Types}. Its column decides if Optime has no such type. */
  static @Nullable Object parameter(@Nullable Object value, int jdbcType) throws SQLException {
    Object plain = parameter(value);
    Type type =
        switch (jdbcType) {
          case Types.TINYINT -> Type.TINYINT;
          case Types.SMALLINT -> Type.SMALLINT;
          case Types.INTEGER -> Type.INTEGER;
          case Types.BIGINT -> Type.BIGINT;
          case Types.DECIMAL, Types.NUMERIC -> Type.DECIMAL;
          case Types.DOUBLE, Types.FLOAT, Types.REAL -> Type.DOUBLE;
          case Types.BOOLEAN, Types.BIT -> Type.BOOLEAN;
          case Types.VARCHAR, Types.CHAR, Types.LONGVARCHAR, Types.NVARCHAR -> Type.VARCHAR;
          case Types.VARBINARY, Types.BINARY, Types.LONGVARBINARY -> Type.VARBINARY;
          case Types.DATE -> Type.DATE;
          case Types.TIMESTAMP -> Type.TIMESTAMP;
          default -> null;
        };
    return plain == null || type == null ? plain : coerce(plain, type);
  }

  static Object coerce(Object value, Type type) throws SQLException {
    try {
      return type.coerce(value);
    } catch (SqlError e) {
      throw Errors.translate(e);
    }
  }

  /** Returns the class of what {@code getObject} gives for a type. */
  static Class<?> jdbcClass(Type type) {
    return switch (type) {
      case DATE -> Date.class;
      case TIMESTAMP -> Timestamp.class;
      default -> type.javaClass();
    };
  }

  /** Returns a stored value as an instance of {@code target}. */
  static Object result(Object value, Class<?> target) throws SQLException {
    if (target == Byte.class) {
      return ((Integer) coerce(value, Type.TINYINT)).byteValue();
    } else if (target == Short.class) {
      return ((Integer) coerce(value, Type.SMALLINT)).shortValue();
    } else if (target == Integer.class) {
      return coerce(value, Type.INTEGER);
    } else if (target == Float.class) {
      return narrow((Double) coerce(value, Type.DOUBLE));
    } else if (target == byte[].class) {
      return ((byte[]) coerce(value, Type.VARBINARY)).clone();
    } else if (target.isInstance(value)) {
      return value;
    } else if (target == BigInteger.class) {
      return ((BigDecimal) coerce(value, Type.DECIMAL))
          .setScale(0, RoundingMode.HALF_UP)
          .toBigInteger();
    } else if (target == Date.class) {
      return Date.valueOf(wallClock(value).toLocalDate());
    } else if (target == Time.class) {
      return Time.valueOf(wallClock(value).toLocalTime());
    } else if (target == Timestamp.class || target == java.util.Date.class) {
      return Timestamp.valueOf(wallClock(value));
    } else if (target == LocalTime.class) {
      return wallClock(value).toLocalTime();
    } else if (target == Instant.class) {
      return zoned(value).toInstant();
    } else if (target == OffsetDateTime.class) {
      return zoned(value).toOffsetDateTime();
    } else if (target == ZonedDateTime.class) {
      return zoned(value);
    }
    for (Type type : Type.values()) {
      if (type.javaClass() == target) {
        return coerce(value, type);
      }
    }
    throw Errors.of(
        Errors.BAD_CAST, "cannot convert " + Type.of(value) + " to " + target.getName());
  }

  private static float narrow(double value) throws SQLException {
    if (Double.isFinite(value) && Float.isInfinite((float) value)) {
      throw Errors.of(Errors.OUT_OF_RANGE, value + " is out of range for a float");
    }
    return (float) value;
  }

  private static LocalDateTime wallClock(Object value) throws SQLException {
    return (LocalDateTime) coerce(value, Type.TIMESTAMP);
  }

  private static ZonedDateTime zoned(Object value) throws SQLException {
    return wallClock(value).atZone(ZoneId.systemDefault());
  }

  /** Uses the old calendar, as {@link Timestamp} does: the two disagree about distant dates. */
  static LocalDateTime wallClock(long epochMillis, int nanos, Calendar zone) {
    Calendar fields = new GregorianCalendar(zone.getTimeZone());
    fields.setTimeInMillis(epochMillis);
    return LocalDate.of(fields.get(Calendar.YEAR), fields.get(Calendar.MONTH) + 1, 1)
        .plusDays(fields.get(Calendar.DAY_OF_MONTH) - 1L)
        .atTime(
            fields.get(Calendar.HOUR_OF_DAY),
            fields.get(Calendar.MINUTE),
            fields.get(Calendar.SECOND),
            nanos);
  }

  /** The inverse of {@link #wallClock(long, int, Calendar)}, in whole seconds. */
  static long epochMillis(LocalDateTime time, Calendar zone) {
    Calendar fields = new GregorianCalendar(zone.getTimeZone());
    fields.clear();
    fields.set(
        time.getYear(),
        time.getMonthValue() - 1,
        time.getDayOfMonth(),
        time.getHour(),
        time.getMinute(),
        time.getSecond());
    return fields.getTimeInMillis();
  }

  static byte @Nullable [] bytes(@Nullable InputStream stream, long length) throws SQLException {
    if (stream == null) {
      return null;
    }
    try {
      byte[] bytes = stream.readNBytes(limit(length));
      checkLength(bytes.length, length);
      return bytes;
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  static @Nullable String text(@Nullable Reader reader, long length) throws SQLException {
    if (reader == null) {
      return null;
    }
    StringBuilder text = new StringBuilder();
    char[] chunk = new char[CHUNK_LENGTH];
    try {
      for (int left = limit(length), read;
          left > 0 && (read = reader.read(chunk, 0, Math.min(left, chunk.length))) >= 0;
          left -= read) {
        text.append(chunk, 0, read);
      }
    } catch (IOException e) {
      throw unreadable(e);
    }
    checkLength(text.length(), length);
    return text.toString();
  }

  private static int limit(long length) throws SQLException {
    Errors.checkNotNegative(length, "the stream's length");
    return (int) Math.min(length, MAX_STREAM_LENGTH + 1);
  }

  private static void checkLength(int read, long promised) throws SQLException {
    if (read > MAX_STREAM_LENGTH) {
      throw Errors.of(Errors.OVER_LIMIT, "the stream is longer than " + MAX_STREAM_LENGTH);
    }
    if (promised != ALL && read < promised) {
      throw Errors.of(Errors.BAD_ARGUMENT, "the stream ended after " + read + " of " + promised);
    }
  }

  private static SQLException unreadable(IOException cause) {
    return new SQLDataException("cannot read the stream: " + cause, Errors.BAD_ARGUMENT, cause);
  }
}
