package dev.optime.sql;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.time.temporal.ChronoField.NANO_OF_SECOND;

import dev.optime.Codec;
import dev.optime.wire.WireReader;
import dev.optime.wire.WireWriter;
import java.io.ByteArrayOutputStream;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.UUID;

/**
 * Bytes that sort as their values do. None is empty or the start of another of its type, so a
 * composite key is just its parts in a row. The version is in the name of the table's key codec.
 */
final class KeyFormat {
  // A zero byte in text is followed by one of these. The end sorts first, as a shorter text does.
  private static final int END = 0x01;
  private static final int ZERO = 0xFF;

  private static final int EXPONENT_BIAS = 1 << 15;

  private KeyFormat() {}

  static void write(WireWriter out, Type type, Object value) {
    switch (type) {
      case TINYINT, SMALLINT, INTEGER, BIGINT -> writeSigned(out, ((Number) value).longValue());
      case DECIMAL -> writeDecimal(out, ((BigDecimal) value).stripTrailingZeros());
      case DOUBLE -> writeSigned(out, flipNegative(Double.doubleToLongBits((Double) value)));
      case BOOLEAN -> out.u8((Boolean) value ? 1 : 0);
      case VARCHAR -> writeEscaped(out, Values.utf8((String) value));
      case VARBINARY -> writeEscaped(out, (byte[]) value);
      case DATE -> writeSigned(out, ((LocalDate) value).toEpochDay());
      case TIMESTAMP -> {
        writeSigned(out, ((LocalDateTime) value).toEpochSecond(ZoneOffset.UTC));
        out.u64(((LocalDateTime) value).get(NANO_OF_SECOND));
      }
      case UUID -> {
        out.u64(((UUID) value).getMostSignificantBits());
        out.u64(((UUID) value).getLeastSignificantBits());
      }
    }
  }

  static Object read(WireReader in, Type type) {
    return switch (type) {
      case TINYINT, SMALLINT, INTEGER -> (int) readSigned(in);
      case BIGINT -> readSigned(in);
      case DECIMAL -> readDecimal(in);
      case DOUBLE -> Double.longBitsToDouble(flipNegative(readSigned(in)));
      case BOOLEAN -> in.u8() != 0;
      case VARCHAR -> Codec.STRING.decode(readEscaped(in));
      case VARBINARY -> readEscaped(in);
      case DATE -> LocalDate.ofEpochDay(readSigned(in));
      case TIMESTAMP -> LocalDateTime.ofEpochSecond(readSigned(in), (int) in.u64(), ZoneOffset.UTC);
      case UUID -> new UUID(in.u64(), in.u64());
    };
  }

  private static void writeSigned(WireWriter out, long number) {
    out.u64(number ^ Long.MIN_VALUE);
  }

  private static long readSigned(WireReader in) {
    return in.u64() ^ Long.MIN_VALUE;
  }

  /** A double's bits are a sign and a magnitude, so the negative ones sort backwards. */
  private static long flipNegative(long bits) {
    return bits < 0 ? bits ^ Long.MAX_VALUE : bits;
  }

  private static void writeEscaped(WireWriter out, byte[] bytes) {
    for (byte b : bytes) {
      out.u8(b);
      if (b == 0) {
        out.u8(ZERO);
      }
    }
    out.u8(0);
    out.u8(END);
  }

  private static byte[] readEscaped(WireReader in) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (int b = in.u8(); b != 0 || in.u8() != END; b = in.u8()) {
      bytes.write(b);
    }
    return bytes.toByteArray();
  }

  /** The sign, then the exponent, the digits and a zero, which are inverted if it is negative. */
  private static void writeDecimal(WireWriter out, BigDecimal number) {
    out.u8(number.signum() + 1);
    if (number.signum() != 0) {
      int mask = number.signum() < 0 ? 0xFF : 0;
      int exponent = number.precision() - number.scale() + EXPONENT_BIAS;
      out.u8((exponent >> 8) ^ mask);
      out.u8((exponent & 0xFF) ^ mask);
      for (byte digit : number.unscaledValue().abs().toString().getBytes(US_ASCII)) {
        out.u8(digit ^ mask);
      }
      out.u8(mask);
    }
  }

  private static BigDecimal readDecimal(WireReader in) {
    int signum = in.u8() - 1;
    if (signum == 0) {
      return BigDecimal.ZERO;
    }
    int mask = signum < 0 ? 0xFF : 0;
    int exponent = (((in.u8() ^ mask) << 8) | (in.u8() ^ mask)) - EXPONENT_BIAS;
    StringBuilder digits = new StringBuilder();
    for (int b = in.u8(); b != mask; b = in.u8()) {
      digits.append((char) (b ^ mask));
    }
    BigDecimal size = new BigDecimal(new BigInteger(digits.toString()), digits.length() - exponent);
    return signum < 0 ? size.negate() : size;
  }
}
