package dev.optime.wire;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.optime.wire.Reply.Failure;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;

/** Frames as bytes and as the text that the specification prints above them. */
final class Frames {
  private static final HexFormat HEX = HexFormat.ofDelimiter(" ").withUpperCase();

  private Frames() {}

  static byte[] hex(String text) {
    return HEX.parseHex(text.strip().replaceAll("\\s+", " "));
  }

  static byte[] encode(int stream, Message message) {
    WireWriter out = new WireWriter();
    out.frame(stream, message);
    return Arrays.copyOf(out.array(), out.size());
  }

  static FrameReader reader(byte[] bytes) {
    FrameReader frames = new FrameReader();
    frames.feed(ByteBuffer.wrap(bytes));
    return frames;
  }

  static Message decode(FrameReader frames, boolean request) {
    return request ? frames.request() : frames.reply();
  }

  static String describe(int stream, Message message) {
    String name =
        message instanceof Failure
            ? "ERROR"
            : message
                .getClass()
                .getSimpleName()
                .replaceAll("\\B(?=[A-Z])", "_")
                .toUpperCase(Locale.ROOT);
    String fields = message instanceof Record record ? fields(record, true) : message.toString();
    return name + " on " + stream + (fields.isEmpty() ? "" : ": " + fields);
  }

  private static String fields(Record record, boolean named) {
    StringJoiner text = new StringJoiner(named ? " " : ", ");
    for (var component : record.getClass().getRecordComponents()) {
      try {
        text.add(
            (named ? component.getName() + "=" : "")
                + show(component.getAccessor().invoke(record)));
      } catch (ReflectiveOperationException e) {
        throw new LinkageError(e.getMessage(), e);
      }
    }
    return text.toString();
  }

  private static String show(Object value) {
    if (value == null || value.equals(Long.MIN_VALUE)) {
      return "none";
    }
    if (value instanceof byte[] bytes) {
      String text = new String(bytes, ISO_8859_1);
      return text.matches("[ -~]*") ? show(text) : "0x" + HEX.withDelimiter("").formatHex(bytes);
    }
    if (value instanceof List<?> list) {
      return list.stream().map(Frames::show).toList().toString();
    }
    if (value instanceof Record record) {
      return "(" + fields(record, false) + ")";
    }
    return value instanceof String ? "\"" + value + "\"" : value.toString();
  }
}
