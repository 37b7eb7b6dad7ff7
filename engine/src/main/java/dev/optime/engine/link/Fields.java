package dev.optime.engine.link;

import dev.optime.engine.access.Right;
import dev.optime.wire.Message;
import dev.optime.wire.WireException;
import dev.optime.wire.WireReader;
import dev.optime.wire.WireWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Function;

/** The field types that links have beyond the public ones. */
final class Fields {
  private Fields() {}

  static <T> List<T> list(WireReader in, Function<WireReader, T> item) {
    List<T> items = new ArrayList<>();
    for (int left = in.count(); left > 0; left--) {
      items.add(item.apply(in));
    }
    return items;
  }

  static <T> void list(WireWriter out, List<T> items, BiConsumer<T, WireWriter> item) {
    out.varint(items.size());
    items.forEach(each -> item.accept(each, out));
  }

  static void numbers(WireWriter out, List<Integer> numbers) {
    list(out, numbers, (number, to) -> to.varint(number));
  }

  static boolean flag(WireReader in) {
    return in.flags(1) != 0;
  }

  static void flag(WireWriter out, boolean flag) {
    out.u8(flag ? 1 : 0);
  }

  /** Writes a message inside another. */
  static void message(WireWriter out, Message message) {
    out.u8(message.opcode());
    message.writeBody(out);
  }

  /** Returns the message inside another, which must be of the kind that belongs there. */
  static <T> T expect(Class<T> kind, Message message) {
    if (!kind.isInstance(message)) {
      throw new WireException(
          "opcode 0x" + Integer.toHexString(message.opcode()) + " is out of place");
    }
    return kind.cast(message);
  }

  static Right right(WireReader in) {
    return Objects.requireNonNullElse(Right.named(in.string()), Right.NONE);
  }
}
