package dev.optime.tools.shell;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.optime.Codec;
import dev.optime.tools.text.Printable;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.regex.Pattern;

/** How the keys or values of one codec are typed and shown. */
record Format(String codecName) {
  static final Format LONG = new Format(Codec.LONG.name());
  private static final Format STRING = new Format(Codec.STRING.name());
  private static final Format BYTES = new Format(Codec.BYTES.name());

  /** Without leading zeros, which a number would lose. */
  private static final Pattern NUMBER = Pattern.compile("0|-?[1-9][0-9]*");

  /** Text that would pass for something else, or whose ends would not show. */
  private static final Pattern MISLEADING =
      Pattern.compile("|NULL|\\(absent\\)|(?:[\"\\p{Z}]|[xX]').*|.*\\p{Z}");

  /** Picks a codec for a new table from its first key or value. */
  static Format fitting(Word word) {
    return switch (word.kind()) {
      case HEX -> BYTES;
      case QUOTED -> STRING;
      case BARE -> NUMBER.matcher(word.text()).matches() ? LONG : STRING;
    };
  }

  /** Shows text as it is, or else in the quotes and escapes that would enter it. */
  static String showText(String text) {
    boolean plain = Printable.isPlain(text) && !MISLEADING.matcher(text).matches();
    return plain ? text : Word.quote(text);
  }

  static String showBytes(byte[] bytes) {
    return "x'" + HexFormat.of().formatHex(bytes) + "'";
  }

  /** Only a codec's name reaches the server, so bytes under that name can stand in for it. */
  Codec<byte[]> codec() {
    return Codec.of(codecName, Codec.BYTES::encode, Codec.BYTES::decode);
  }

  boolean numeric() {
    return equals(LONG);
  }

  byte[] parse(Word word) {
    if (numeric()) {
      return Codec.LONG.encode(number(word));
    } else if (word.kind() == Word.Kind.HEX) {
      byte[] bytes = HexFormat.of().parseHex(word.text());
      if (equals(STRING) && !isUtf8(bytes)) {
        throw new Mistake("these bytes are not UTF-8", "the table's codec here is string");
      }
      return bytes;
    } else if (word.kind() == Word.Kind.BARE && !equals(STRING) && !equals(BYTES)) {
      throw new Mistake(
          "the shell does not know the codec " + codecName,
          "give its bytes as x'00ff', or as UTF-8 text in quotes");
    } else if (!UTF_8.newEncoder().canEncode(word.text())) {
      throw new Mistake(word + " has half a surrogate pair", "give both halves");
    }
    return Codec.STRING.encode(word.text());
  }

  String show(byte[] bytes) {
    if (numeric()) {
      return bytes.length == Long.BYTES ? Codec.LONG.decode(bytes).toString() : showBytes(bytes);
    }
    String text = new String(bytes, UTF_8);
    boolean readable = isUtf8(bytes) && (equals(STRING) || Printable.isPlain(text));
    return readable ? showText(text) : showBytes(bytes);
  }

  private static boolean isUtf8(byte[] bytes) {
    return Arrays.equals(new String(bytes, UTF_8).getBytes(UTF_8), bytes);
  }

  private static long number(Word word) {
    Mistake mistake =
        new Mistake(
            word + " is not a 64-bit whole number",
            "the codec here is long. A table whose first write is in quotes holds text");
    if (word.kind() == Word.Kind.HEX) {
      throw mistake;
    }
    try {
      return Long.parseLong(word.text());
    } catch (NumberFormatException e) {
      throw mistake;
    }
  }
}
