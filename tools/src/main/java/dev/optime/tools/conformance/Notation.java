package dev.optime.tools.conformance;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigInteger;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Frames as text: a message's name, its fields in order, and its flags as {@code +name}.
 *
 * <p>Bytes are a word, {@code ''}, {@code none}, {@code 0x00FF}, {@code #5} for a number in the
 * codec {@code long}, or {@code k*300} for 300 of one letter. A list is in brackets, where commas
 * are spaces. A table is one of {@link #TABLES} or a handle, an error's code is its name, and
 * {@code _} leaves a field out.
 */
final class Notation {
  /** The tables that each socket binds, by handle. The last has the value codec {@code long}. */
  static final List<String> TABLES = List.of("t", "u", "n");

  private static final Pattern TOKEN = Pattern.compile("[\\[\\]]|[^\\s,\\[\\]]+");
  private static final int MAX_SHOWN_BYTES = 120;
  private static final int MAX_SHOWN_ITEMS = 12;

  private Notation() {}

  /** Reads frames that are separated by semicolons. */
  static List<Frame> parseAll(int stream, String text) {
    return Arrays.stream(text.split(";", -1))
        .filter(each -> !each.isBlank())
        .map(each -> parse(stream, each))
        .toList();
  }

  static Frame parse(int stream, String text) {
    Deque<String> words = new ArrayDeque<>();
    List<String> flags = new ArrayList<>();
    for (Matcher token = TOKEN.matcher(text); token.find(); ) {
      if (token.group().startsWith("+")) {
        flags.add(token.group().substring(1));
      } else {
        words.add(token.group());
      }
    }
    boolean error = Arrays.stream(Code.values()).anyMatch(code -> code.name().equals(words.peek()));
    Message message = error ? Message.ERROR : Message.valueOf(words.remove());
    Map<String, Object> fields = new HashMap<>();
    for (Field field : message.fields) {
      if (field.isFlags()) {
        long bits = 0;
        for (int bit = 0; bit < field.flags().size(); bit++) {
          bits |= flags.remove(field.flags().get(bit)) ? 1L << bit : 0;
        }
        // A server may always say that there might be more.
        if (bits != 0 || !field.flags().contains("more")) {
          fields.put(field.name(), bits);
        }
      } else if (!words.isEmpty()) {
        String word = words.remove();
        if (!word.equals("_")) {
          fields.put(field.name(), field.list() ? list(words) : value(field, word));
        }
      }
    }
    if (!words.isEmpty() || !flags.isEmpty()) {
      throw new IllegalArgumentException("too many fields or flags in " + text);
    }
    return new Frame(message, stream, fields);
  }

  /** Returns the word for any bytes. */
  static String hex(Object bytes) {
    return "0x" + HexFormat.of().formatHex(bytes.toString().getBytes(ISO_8859_1));
  }

  /** Returns the word for any text. */
  static String utf8(String text) {
    return "0x" + HexFormat.of().formatHex(text.getBytes(UTF_8));
  }

  /** Returns any text as a frame holds it. */
  static String bytesOf(String text) {
    return new String(text.getBytes(UTF_8), ISO_8859_1);
  }

  /** Describes a frame briefly and in printable ASCII, whatever a server has put in it. */
  static String show(Frame frame) {
    StringJoiner text = new StringJoiner(" ").add(frame.message().name());
    for (Field field : frame.message().fields) {
      Object value = frame.fields().get(field.name());
      if (field.isFlags()) {
        for (int bit = 0; bit < field.flags().size(); bit++) {
          if ((frame.number("flags") >> bit & 1) != 0) {
            text.add("+" + field.flags().get(bit));
          }
        }
      } else if (value != null) {
        text.add(field.name().equals("code") ? Code.nameOf((Long) value) : showValue(value));
      }
    }
    return text.toString();
  }

  static String showValue(Object value) {
    if (value instanceof List<?> items) {
      return items.stream()
          .limit(MAX_SHOWN_ITEMS)
          .map(Notation::showValue)
          .collect(Collectors.joining(" ", "[", items.size() > MAX_SHOWN_ITEMS ? " ...]" : "]"));
    }
    if (value instanceof String bytes) {
      return bytes
          .chars()
          .limit(MAX_SHOWN_BYTES)
          .mapToObj(c -> c >= ' ' && c <= '~' ? Character.toString(c) : "\\x%02X".formatted(c))
          .collect(Collectors.joining("", "\"", bytes.length() > MAX_SHOWN_BYTES ? "\"..." : "\""));
    }
    return value == Frame.Absent.NONE ? "none" : value.toString();
  }

  private static List<Object> list(Deque<String> words) {
    List<Object> items = new ArrayList<>();
    for (String word = words.remove(); !word.equals("]"); word = words.remove()) {
      items.add(bytes(word));
    }
    return items;
  }

  private static Object value(Field field, String word) {
    if (!field.type().numeric()) {
      return bytes(word);
    }
    if (field.name().equals("code")) {
      return Code.valueOf(word).number;
    }
    return TABLES.contains(word) ? TABLES.indexOf(word) : new BigInteger(word).longValue();
  }

  private static Object bytes(String word) {
    if (word.equals("none")) {
      return Frame.Absent.NONE;
    }
    if (word.startsWith("0x")) {
      return new String(HexFormat.of().parseHex(word.substring(2)), ISO_8859_1);
    }
    if (word.startsWith("#")) {
      return bytes("0x%016x".formatted(Long.parseLong(word.substring(1)) ^ Long.MIN_VALUE));
    }
    if (word.startsWith("*", 1)) {
      return word.substring(0, 1).repeat(Integer.parseInt(word.substring(2)));
    }
    return word.equals("''") ? "" : word;
  }
}
