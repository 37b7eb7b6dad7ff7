package dev.optime.sql;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Cuts a statement into tokens, without its spaces and comments. One thread uses it, once. */
final class Lexer {
  static final int MAX_TOKENS = 1 << 20;
  private static final List<String> PAIRS = List.of("<=", ">=", "<>", "!=");

  enum Kind {
    WORD,
    QUOTED_NAME,
    STRING,
    HEX,
    NUMBER,
    SYMBOL,
    END
  }

  /** The text of a word is in lower case, and that of anything quoted is without its quotes. */
  record Token(Kind kind, String text, int start, int end) {
    boolean is(String wordOrSymbol) {
      return (kind == Kind.WORD || kind == Kind.SYMBOL) && text.equals(wordOrSymbol);
    }
  }

  private final String text;
  private int next;

  private Lexer(String text) {
    this.text = text;
  }

  /** Returns the tokens of {@code text}, of which the last is the end. */
  static List<Token> tokens(String text) {
    if (text.length() > Command.MAX_LENGTH) {
      throw new SqlError(
          SqlError.OVER_LIMIT, "a statement has at most " + Command.MAX_LENGTH + " characters");
    }
    Lexer lexer = new Lexer(text);
    List<Token> tokens = new ArrayList<>();
    while (lexer.skipToToken()) {
      if (tokens.size() == MAX_TOKENS) {
        throw SqlError.at(
            text,
            lexer.next,
            SqlError.OVER_LIMIT,
            "a statement has at most " + MAX_TOKENS + " tokens");
      }
      tokens.add(lexer.token());
    }
    tokens.add(new Token(Kind.END, "", text.length(), text.length()));
    return tokens;
  }

  private boolean skipToToken() {
    while (next < text.length()) {
      if (Character.isWhitespace(peek(0)) || Character.isSpaceChar(peek(0))) {
        next++;
      } else if (text.startsWith("--", next)) {
        while (next < text.length() && peek(0) != '\n' && peek(0) != '\r') {
          next++;
        }
      } else if (text.startsWith("/*", next)) {
        skipComment();
      } else {
        return true;
      }
    }
    return false;
  }

  /** Comments nest, as the standard has it. */
  private void skipComment() {
    int start = next;
    int depth = 0;
    do {
      if (next >= text.length()) {
        throw SqlError.at(text, start, SqlError.SYNTAX, "this comment is never closed");
      }
      int change = text.startsWith("/*", next) ? 1 : text.startsWith("*/", next) ? -1 : 0;
      depth += change;
      next += change == 0 ? 1 : 2;
    } while (depth > 0);
  }

  private Token token() {
    int start = next;
    char first = peek(0);
    if (first == '\'') {
      return quoted(Kind.STRING, start);
    } else if (first == '"' || first == '`') {
      return quoted(Kind.QUOTED_NAME, start);
    } else if ((first == 'x' || first == 'X') && peek(1) == '\'') {
      next++;
      return quoted(Kind.HEX, start);
    } else if (isDigit(first) || (first == '.' && isDigit(peek(1)))) {
      return number(start);
    } else if (first != '$' && isInWord(text.codePointAt(next))) {
      while (next < text.length() && isInWord(text.codePointAt(next))) {
        next = text.offsetByCodePoints(next, 1);
      }
      return new Token(
          Kind.WORD, text.substring(start, next).toLowerCase(Locale.ROOT), start, next);
    }
    boolean pair = PAIRS.contains("" + first + peek(1));
    next = text.offsetByCodePoints(next, pair ? 2 : 1);
    return new Token(Kind.SYMBOL, text.substring(start, next), start, next);
  }

  private Token quoted(Kind kind, int start) {
    char quote = text.charAt(next++);
    StringBuilder content = new StringBuilder();
    while (true) {
      int close = text.indexOf(quote, next);
      if (close < 0) {
        throw SqlError.at(text, start, SqlError.SYNTAX, "this quote is never closed");
      }
      content.append(text, next, close);
      next = close + 1;
      if (peek(0) != quote) {
        return new Token(kind, content.toString(), start, next);
      }
      content.append(text.charAt(next++));
    }
  }

  private Token number(int start) {
    skipDigits();
    if (peek(0) == '.') {
      next++;
      skipDigits();
    }
    int sign = peek(1) == '+' || peek(1) == '-' ? 1 : 0;
    if ((peek(0) == 'e' || peek(0) == 'E') && isDigit(peek(1 + sign))) {
      next += 1 + sign;
      skipDigits();
    }
    if (isInWord(peek(0))) { // Or else 0x1F would be a zero with an alias.
      throw SqlError.at(text, start, SqlError.SYNTAX, "this number runs into a word");
    }
    return new Token(Kind.NUMBER, text.substring(start, next), start, next);
  }

  private void skipDigits() {
    while (isDigit(peek(0))) {
      next++;
    }
  }

  private char peek(int ahead) {
    return next + ahead < text.length() ? text.charAt(next + ahead) : ' ';
  }

  private static boolean isDigit(char c) {
    return c >= '0' && c <= '9';
  }

  private static boolean isInWord(int c) {
    return Character.isLetterOrDigit(c) || c == '_' || c == '$';
  }
}
