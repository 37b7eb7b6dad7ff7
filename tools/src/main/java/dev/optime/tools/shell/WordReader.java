package dev.optime.tools.shell;

import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;

/** Reads the words of one command, which ends with its line, a semicolon or a comment. */
final class WordReader {
  private static final Pattern HEX_DIGITS = Pattern.compile("\\p{XDigit}*");
  private static final int ESCAPE_DIGITS = 4;

  /** What word processors put in place of quotes. */
  private static final String CURLY_QUOTES = "\u2018\u201C\u201E";

  private final String line;
  private int next;

  WordReader(String line, int start) {
    this.line = line;
    this.next = start;
  }

  static boolean isSpace(char c) {
    return Character.isWhitespace(c) || Character.isSpaceChar(c);
  }

  /** Returns how far it has read. */
  int position() {
    return next;
  }

  List<Word> words() {
    List<Word> words = new ArrayList<>();
    while (next < line.length() && !at(";") && !at("#") && !at("--") && !at("/*")) {
      if (isSpace(line.charAt(next))) {
        next++;
      } else {
        words.add(word());
        if (!atEndOfWord()) {
          throw new Mistake(
              "a word goes on after its closing quote", "double a quote inside quotes");
        }
      }
    }
    return words;
  }

  private Word word() {
    if (at("'") || at("\"")) {
      return new Word(Word.Kind.QUOTED, quoted());
    } else if (at("x'") || at("X'")) {
      next++;
      String digits = quoted();
      if (digits.length() % 2 != 0 || !HEX_DIGITS.matcher(digits).matches()) {
        throw new Mistake("these are not pairs of hexadecimal digits", "write bytes as x'00ff'");
      }
      return new Word(Word.Kind.HEX, digits);
    } else if (CURLY_QUOTES.indexOf(line.charAt(next)) >= 0) {
      throw new Mistake("a word starts with a curly quote", "use straight quotes: ' or \"");
    }
    int start = next;
    while (!atEndOfWord()) {
      next++;
    }
    return new Word(Word.Kind.BARE, line.substring(start, next));
  }

  private String quoted() {
    char quote = line.charAt(next++);
    StringBuilder text = new StringBuilder();
    while (next < line.length()) {
      char c = line.charAt(next++);
      if (c == quote && !at(String.valueOf(quote))) {
        return text.toString();
      } else if (c == quote) {
        text.append(line.charAt(next++));
      } else {
        text.append(c == '\\' && quote == '"' && next < line.length() ? escaped() : c);
      }
    }
    throw new Mistake("a quote is never closed", "close it on this line; \"\\n\" is a line break");
  }

  private char escaped() {
    char c = line.charAt(next++);
    int end = next + ESCAPE_DIGITS;
    if (c == 'u' && end <= line.length() && HEX_DIGITS.matcher(line).region(next, end).matches()) {
      next = end;
      return (char) HexFormat.fromHexDigits(line, end - ESCAPE_DIGITS, end);
    }
    return switch (c) {
      case 'n' -> '\n';
      case 'r' -> '\r';
      case 't' -> '\t';
      case '\\', '"' -> c;
      default ->
          throw new Mistake(
              "\\" + c + " is not an escape", "write \\\\ for a backslash, or use 'single quotes'");
    };
  }

  private boolean atEndOfWord() {
    return next == line.length() || at(";") || isSpace(line.charAt(next));
  }

  private boolean at(String text) {
    return line.startsWith(text, next);
  }
}
