package dev.optime.tools.conformance;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Turns frames into bytes and back, as section 1 says. */
final class Codec {
  private static final String MAGIC = "OPTM";
  private static final Field STRINGS = Field.parse("strings:[string]");

  private Codec() {}

  /** Returns the whole frame, length first. */
  static byte[] encode(Frame frame) {
    return framed(body(frame));
  }

  static byte[] framed(byte[] body) {
    return join(varint(body.length), body);
  }

  /** Returns what follows a frame's length. */
  static byte[] body(Frame frame) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.write(frame.message().opcode);
    out.writeBytes(varint(frame.stream()));
    if (frame.message() == Message.HELLO) {
      out.writeBytes(MAGIC.getBytes(ISO_8859_1));
    }
    for (Field field : frame.message().fields) {
      Object value = frame.fields().getOrDefault(field.name(), field.blank());
      if (value instanceof List<?> items) {
        int width = field.types().size();
        out.writeBytes(varint(items.size() / width));
        for (int i = 0; i < items.size(); i++) {
          out.writeBytes(encode(field.types().get(i % width), items.get(i)));
        }
      } else if (present(field, frame)) {
        out.writeBytes(encode(field.type(), value));
      }
    }
    return out.toByteArray();
  }

  static byte[] varint(long value) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    long rest = value;
    for (; rest >>> 7 != 0; rest >>>= 7) {
      out.write((int) rest | 0x80);
    }
    out.write((int) rest);
    return out.toByteArray();
  }

  static byte[] join(byte[] first, byte[] second) {
    return ByteBuffer.allocate(first.length + second.length).put(first).put(second).array();
  }

  /** Takes one frame from {@code in}, or takes nothing and returns null if it is not all there. */
  static @Nullable Frame next(ByteBuffer in, long maxFrameBytes) {
    long length = 0;
    for (int i = 0; i < in.remaining(); i++) {
      byte next = in.get(in.position() + i);
      length |= (next & 0x7FL) << (7 * i);
      if (next >= 0) {
        if (length > maxFrameBytes) {
          throw new Violation(
              "1.2", "a frame has " + length + " bytes, and the limit is " + maxFrameBytes);
        }
        int start = in.position() + i + 1;
        if (in.limit() - start < length) {
          return null;
        }
        in.position(start + (int) length);
        return decode(in.slice(start, (int) length));
      }
      if (i == 4) {
        throw new Violation("1.1", "a frame's length takes more than five bytes");
      }
    }
    return null;
  }

  private static boolean present(Field field, Frame frame) {
    return switch (field.name()) {
      case "floor" -> frame.flagged();
      case "user", "password" -> (frame.number("capabilities") & Wire.LOGIN) != 0;
      default -> true;
    };
  }

  private static byte[] encode(Field.Type type, Object value) {
    if (value instanceof Long number) {
      return switch (type) {
        case U8 -> new byte[] {number.byteValue()};
        case U64 -> ByteBuffer.allocate(Long.BYTES).putLong(number).array();
        case SIGNED -> varint((number << 1) ^ (number >> 63));
        default -> varint(number);
      };
    }
    if (value instanceof String bytes) {
      return join(
          varint(bytes.length() + (type == Field.Type.OPTIONAL ? 1L : 0L)),
          bytes.getBytes(ISO_8859_1));
    }
    if (value instanceof List<?> section) {
      return join(join(nested(section.get(0)), nested(section.get(1))), nested(section.get(2)));
    }
    return varint(0);
  }

  /** Encodes a string, or lists of them to any depth. */
  private static byte[] nested(Object value) {
    if (!(value instanceof List<?> items)) {
      return encode(Field.Type.STRING, value);
    }
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.writeBytes(varint(items.size()));
    items.forEach(item -> out.writeBytes(nested(item)));
    return out.toByteArray();
  }

  private static Frame decode(ByteBuffer in) {
    try {
      int opcode = in.get() & 0xFF;
      Message message =
          Arrays.stream(Message.values())
              .filter(each -> each.opcode == opcode)
              .findFirst()
              .orElseThrow(() -> malformed("the unknown opcode %02X".formatted(opcode)));
      Frame frame = new Frame(message, varint31(in), new HashMap<>());
      if (message == Message.HELLO && !take(in, MAGIC.length()).equals(MAGIC)) {
        throw malformed("the wrong magic bytes");
      }
      for (Field field : message.fields) {
        if (present(field, frame)) {
          frame
              .fields()
              .put(field.name(), field.list() ? list(field, in) : decode(field.type(), in));
        }
        if (field.isFlags() && frame.number("flags") >>> field.flags().size() != 0) {
          throw malformed("an unknown flag in " + message);
        }
      }
      if (in.hasRemaining() && !message.extensible()) {
        throw malformed("bytes after the last field of " + message);
      }
      return frame;
    } catch (BufferUnderflowException e) {
      throw malformed("a field missing or cut short");
    } catch (CharacterCodingException e) {
      throw malformed("a string that is not UTF-8");
    }
  }

  private static Object decode(Field.Type type, ByteBuffer in) throws CharacterCodingException {
    return switch (type) {
      case U8 -> in.get() & 0xFFL;
      case U64 -> in.getLong();
      case VARINT -> (long) varint31(in);
      case VARINT64 -> varint64(in);
      case SIGNED -> {
        long zigzag = varint64(in);
        yield (zigzag >>> 1) ^ -(zigzag & 1);
      }
      case BYTES -> take(in, varint31(in));
      case OPTIONAL -> {
        int length = varint31(in);
        yield length == 0 ? Frame.Absent.NONE : take(in, length - 1);
      }
      case STRING -> {
        String bytes = take(in, varint31(in));
        UTF_8.newDecoder().decode(ISO_8859_1.encode(bytes));
        yield bytes;
      }
      case SECTION -> section(in);
    };
  }

  private static List<Object> section(ByteBuffer in) throws CharacterCodingException {
    Object name = decode(Field.Type.STRING, in);
    List<Object> columns = list(STRINGS, in);
    List<Object> rows = new ArrayList<>();
    for (int left = varint31(in); left > 0; left--) {
      List<Object> cells = list(STRINGS, in);
      if (cells.size() != columns.size()) {
        throw malformed("a row without a cell for each column");
      }
      rows.add(cells);
    }
    return List.of(name, columns, rows);
  }

  private static List<Object> list(Field field, ByteBuffer in) throws CharacterCodingException {
    List<Object> items = new ArrayList<>();
    for (int left = varint31(in); left > 0; left--) {
      for (Field.Type type : field.types()) {
        items.add(decode(type, in));
      }
    }
    return items;
  }

  private static String take(ByteBuffer in, int length) {
    if (length > in.remaining()) {
      throw new BufferUnderflowException();
    }
    byte[] bytes = new byte[length];
    in.get(bytes);
    return new String(bytes, ISO_8859_1);
  }

  private static int varint31(ByteBuffer in) {
    long value = varint64(in);
    if (value < 0 || value > Integer.MAX_VALUE) {
      throw malformed("a varint of 2^31 or more");
    }
    return (int) value;
  }

  private static long varint64(ByteBuffer in) {
    long value = 0;
    for (int i = 0; i < 9; i++) {
      byte next = in.get();
      value |= (next & 0x7FL) << (7 * i);
      if (next >= 0) {
        return value;
      }
    }
    long top = in.get();
    if (top != 0 && top != 1) {
      throw malformed("a varint of more than 64 bits");
    }
    return value | top << 63;
  }

  private static Violation malformed(String what) {
    return new Violation("1.3", "a frame has " + what);
  }
}
