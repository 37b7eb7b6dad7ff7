package dev.optime.tools.schedule;

import dev.optime.tools.text.SavedText;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** The words, numbers and signs of one line, in lower case, and a cursor. Owned by the parser. */
final class Line {
  /** Also bounds how deep an expression can nest. */
  static final int MAX_CHARACTERS = 1_000;

  private static final Pattern WORD = Pattern.compile("[a-z][a-z0-9_]*");
  private static final Pattern DIGITS = Pattern.compile("[0-9]+");
  private static final Pattern TOKEN = Pattern.compile("->|" + WORD + "|" + DIGITS + "|[^\\s\\h]");

  private final int number;
  private final List<String> tokens;
  private int position;
  private String hint = "a line looks like 'T1: read x'";

  Line(int number, String text) {
    this.number = number;
    int comment = text.indexOf('#');
    String code = comment < 0 ? text : text.substring(0, comment);
    if (code.length() > MAX_CHARACTERS) {
      throw mistake("the line has over " + MAX_CHARACTERS + " characters", "split it");
    }
    tokens =
        TOKEN.matcher(code.toLowerCase(Locale.ROOT)).results().map(MatchResult::group).toList();
  }

  int number() {
    return number;
  }

  /** Sets the hint for mistakes from here on. */
  void hint(String hint) {
    this.hint = hint;
  }

  boolean atEnd() {
    return position == tokens.size();
  }

  boolean at(String token) {
    return peek().equals(token);
  }

  boolean atWord() {
    return WORD.matcher(peek()).matches();
  }

  boolean atNumber() {
    return at("-") || DIGITS.matcher(peek()).matches();
  }

  /** Moves past these tokens if they all come next. */
  boolean skip(String... wanted) {
    int end = position + wanted.length;
    if (end > tokens.size() || !tokens.subList(position, end).equals(List.of(wanted))) {
      return false;
    }
    position = end;
    return true;
  }

  void require(String token) {
    if (!skip(token)) {
      throw expected("'" + token + "'");
    }
  }

  void requireEnd() {
    if (!atEnd()) {
      throw expected("the end of the line");
    }
  }

  String word(String what) {
    if (!atWord()) {
      throw expected(what);
    }
    return tokens.get(position++);
  }

  /** Reads a word such as {@code two-version}. */
  String hyphenated(String what) {
    return String.join("-", separated("-", () -> word(what)));
  }

  String transaction() {
    return word("a transaction's name").toUpperCase(Locale.ROOT);
  }

  long integer() {
    String sign = skip("-") ? "-" : "";
    if (!DIGITS.matcher(peek()).matches()) {
      throw expected("a number");
    }
    String digits = sign + tokens.get(position++);
    try {
      return Long.parseLong(digits);
    } catch (NumberFormatException e) {
      throw mistake(digits + " is out of range", "values are 64-bit whole numbers");
    }
  }

  /** Returns whether {@code sign} follows the next hyphenated word. Stays where it is. */
  boolean atWordBefore(String sign) {
    int after = position + 1;
    while (after < tokens.size() && tokens.get(after).equals("-")) {
      after += 2;
    }
    return atWord() && after < tokens.size() && tokens.get(after).equals(sign);
  }

  /** Reads one item, and another after each separator. */
  <T> List<T> separated(String separator, Supplier<T> item) {
    List<T> items = new ArrayList<>();
    do {
      items.add(item.get());
    } while (skip(separator));
    return List.copyOf(items);
  }

  ScheduleException expected(String what) {
    return mistake("expected " + what + ", but " + describeNext(), hint);
  }

  ScheduleException mistake(String mistake, String hint) {
    return new ScheduleException(number, mistake, hint);
  }

  private String describeNext() {
    if (atEnd()) {
      return "the line ends";
    }
    if (SavedText.damaged(peek())) {
      return "found bytes that are neither UTF-8 nor UTF-16";
    }
    // Anything unusual is named by its number: it may be invisible, or command a terminal.
    int first = peek().codePointAt(0);
    return first > ' ' && first <= '~' ? "found '" + peek() + "'" : "found U+%04X".formatted(first);
  }

  private String peek() {
    return atEnd() ? "" : tokens.get(position);
  }
}
