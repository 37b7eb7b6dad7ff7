package dev.optime.sql;

import dev.optime.sql.Lexer.Token;
import java.lang.reflect.RecordComponent;
import java.util.HexFormat;
import java.util.List;
import java.util.StringJoiner;

/** Shows the fuzz target what the lexer and the parser made of a text. */
public final class Parsed {
  private static final String GAP = " /* ? ' /* \" */ */ -- ` /*\n";

  private Parsed() {}

  /** Writes the tokens again, in other case and quotes, and with comments between. */
  public static String respell(String text) {
    StringBuilder other = new StringBuilder();
    for (Token token : tokens(text)) {
      String typed = text.substring(token.start(), token.end());
      other.append(GAP);
      switch (token.kind()) {
        case WORD -> typed.chars().forEach(c -> other.append((char) swapCase(c)));
        case QUOTED_NAME -> other.append(quote(token, typed.startsWith("`") ? "\"" : "`"));
        case STRING -> other.append(quote(token, "'"));
        case HEX -> other.append('x').append(quote(token, "'"));
        default -> other.append(token.text());
      }
    }
    return other.toString();
  }

  /** Counts the question marks that are outside quotes and comments. */
  public static long questionMarks(String text) {
    return tokens(text).stream().filter(token -> token.is("?")).count();
  }

  /** Returns the whole tree, but for what depends on the spelling: offsets and made-up labels. */
  public static String tree(Command command) {
    return show(command.syntax);
  }

  /** The packed jar has no type arguments on what is not public. */
  private static List<Token> tokens(String text) {
    List<?> tokens = Lexer.tokens(text);
    return tokens.stream().map(Token.class::cast).toList();
  }

  private static String show(Object node) {
    if (node instanceof List<?> list) {
      return list.stream().map(Parsed::show).toList().toString();
    }
    if (!(node instanceof Record)) {
      return node instanceof byte[] bytes ? HexFormat.of().formatHex(bytes) : String.valueOf(node);
    }
    boolean madeUp = node instanceof Syntax.Item item && !item.aliased();
    StringJoiner fields = new StringJoiner(", ", node.getClass().getSimpleName() + "(", ")");
    for (RecordComponent field : node.getClass().getRecordComponents()) {
      if (!field.getName().equals("offset") || field.getType() != int.class) {
        fields.add(madeUp && field.getName().equals("label") ? "" : show(value(node, field)));
      }
    }
    return fields.toString();
  }

  private static Object value(Object node, RecordComponent field) {
    try {
      return field.getAccessor().invoke(node);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(e.getMessage(), e);
    }
  }

  private static String quote(Token token, String quote) {
    return quote + token.text().replace(quote, quote + quote) + quote;
  }

  private static int swapCase(int c) {
    return c < 0x80 && Character.isLetter(c) ? c ^ ('a' - 'A') : c;
  }
}
