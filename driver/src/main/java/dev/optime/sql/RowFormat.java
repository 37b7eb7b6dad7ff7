package dev.optime.sql;

import static java.util.Objects.requireNonNull;

import dev.optime.Codec;
import dev.optime.wire.WireException;
import dev.optime.wire.WireReader;
import dev.optime.wire.WireWriter;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.DateTimeException;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Turns a row into a native key and value, and back. The value is a version and then, for each
 * column outside the key, whether it is present and its bytes. A native table's row is in the
 * formats of its own codecs.
 */
final class RowFormat {
  private static final int VERSION = 1;

  private RowFormat() {}

  /** Returns the start of a key, {@code prefix}, followed by its next part. */
  static byte[] extend(Schema schema, byte[] prefix, Type type, Object part) {
    if (schema.isNative()) {
      return encodeNative(type, part);
    }
    WireWriter out = new WireWriter();
    out.raw(prefix, 0, prefix.length);
    KeyFormat.write(out, type, part);
    return Arrays.copyOf(out.array(), out.size());
  }

  static byte[] key(Schema schema, @Nullable Object[] row) {
    byte[] key = {};
    for (int index : schema.key()) {
      key = extend(schema, key, schema.columns().get(index).type(), requireNonNull(row[index]));
    }
    return key;
  }

  static byte[] value(Schema schema, @Nullable Object[] row) {
    List<Column> columns = schema.columns();
    if (schema.isNative()) {
      return encodeNative(columns.get(1).type(), requireNonNull(row[1]));
    }
    WireWriter out = new WireWriter();
    out.u8(VERSION);
    for (int i = 0; i < row.length; i++) {
      Object value = row[i];
      if (!schema.key().contains(i)) {
        out.u8(value == null ? 0 : 1);
        if (value != null) {
          write(out, columns.get(i).type(), value);
        }
      }
    }
    return Arrays.copyOf(out.array(), out.size());
  }

  static @Nullable Object[] row(Schema schema, byte[] key, byte[] value) {
    List<Column> columns = schema.columns();
    @Nullable Object[] row = new Object[columns.size()];
    try {
      if (schema.isNative()) {
        row[0] = decodeNative(columns.get(0).type(), key);
        row[1] = decodeNative(columns.get(1).type(), value);
        return row;
      }
      WireReader in = new WireReader(key, 0, key.length);
      for (int index : schema.key()) {
        Object part = KeyFormat.read(in, columns.get(index).type());
        row[index] = part instanceof BigDecimal number ? columns.get(index).rescale(number) : part;
      }
      in = new WireReader(value, 0, value.length);
      checkVersion(in.u8(), VERSION);
      for (int i = 0; i < row.length; i++) {
        if (row[i] == null && in.u8() != 0) {
          row[i] = read(in, columns.get(i).type());
        }
      }
      in.finish();
      return row;
    } catch (WireException | IllegalArgumentException | DateTimeException e) {
      throw new SqlError(
          SqlError.UNREADABLE,
          "cannot read the row "
              + Values.show(key)
              + " of "
              + schema.name()
              + ": "
              + e.getMessage());
    }
  }

  static void checkVersion(int found, int known) {
    if (found != known) {
      throw new IllegalArgumentException(
          "it has format " + found + ", and this driver knows format " + known);
    }
  }

  private static void write(WireWriter out, Type type, Object value) {
    switch (type) {
      case TINYINT, SMALLINT, INTEGER, BIGINT -> out.signed(((Number) value).longValue());
      case DECIMAL -> {
        out.bytes(((BigDecimal) value).unscaledValue().toByteArray());
        out.varint(((BigDecimal) value).scale());
      }
      case VARCHAR -> out.bytes(Values.utf8((String) value));
      case VARBINARY -> out.bytes((byte[]) value);
      default -> KeyFormat.write(out, type, value);
    }
  }

  private static Object read(WireReader in, Type type) {
    return switch (type) {
      case TINYINT, SMALLINT, INTEGER -> (int) in.signed();
      case BIGINT -> in.signed();
      case DECIMAL -> new BigDecimal(new BigInteger(in.bytes()), in.varint31());
      case VARCHAR -> in.string();
      case VARBINARY -> in.bytes();
      default -> KeyFormat.read(in, type);
    };
  }

  private static byte[] encodeNative(Type type, Object value) {
    return switch (type) {
      case BIGINT -> Codec.LONG.encode((Long) value);
      case VARCHAR -> Values.utf8((String) value);
      default -> ((byte[]) value).clone();
    };
  }

  private static Object decodeNative(Type type, byte[] bytes) {
    return switch (type) {
      case BIGINT -> Codec.LONG.decode(bytes);
      case VARCHAR -> Codec.STRING.decode(bytes);
      default -> bytes.clone(); // The original may be remembered.
    };
  }
}
