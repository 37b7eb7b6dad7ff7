package dev.optime.tools.shell;

import dev.optime.tools.text.SavedText;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * Cuts lines into statements. A command ends with its line, and SQL only with a semicolon outside
 * its quotes and comments. Each statement is handed on as soon as it is whole.
 */
final class Splitter {
  static final List<String> SQL_VERBS =
      List.of("select", "insert", "upsert", "update", "create", "drop");

  private static final int MAX_SQL_CHARACTERS = SavedText.MAX_LINE_CHARACTERS;
  private static final char UNQUOTED = ' ';

  /** The shell has a delete of its own, which names its table at once. */
  private static final Pattern SQL_START =
      Pattern.compile(
          "(?:" + String.join("|", SQL_VERBS) + "|delete[\\s\\h]+from)\\b|delete[\\s\\h]*$",
          Pattern.CASE_INSENSITIVE);

  private static final Pattern QUERY = Pattern.compile("\\s*select", Pattern.CASE_INSENSITIVE);

  private final Consumer<Statement> consumer;
  private final StringBuilder sql = new StringBuilder();
  private boolean inSql;
  private char quote = UNQUOTED;
  private int commentDepth;
  private int lineNumber;
  private int startLine;

  Splitter(Consumer<Statement> consumer) {
    this.consumer = consumer;
  }

  /** Returns whether a statement or a comment has been left unfinished. */
  boolean pending() {
    return inSql || commentDepth > 0;
  }

  int lineNumber() {
    return lineNumber;
  }

  void feed(String line) {
    lineNumber++;
    int next = 0;
    while (next < line.length()) {
      next = step(line, next);
    }
    if (inSql) {
      sql.append('\n');
    }
    if (sql.length() > MAX_SQL_CHARACTERS) {
      throw unfinished("has over " + MAX_SQL_CHARACTERS + " characters");
    }
  }

  /** Ends the input. A change without its semicolon is not run: it may have lost its WHERE. */
  void finish() {
    if (inSql && QUERY.matcher(sql).lookingAt()) {
      endSql();
    } else if (pending()) {
      throw unfinished("never ends");
    }
  }

  private Mistake unfinished(String predicate) {
    String hint = quote == UNQUOTED ? "end it with ';'" : "close its " + quote + " quote";
    return new Mistake(
            (inSql ? "this SQL statement " : "this comment ") + predicate,
            commentDepth > 0 ? "close the comment with */" : hint)
        .on(startLine);
  }

  /** Takes in what starts at {@code at}, and returns where that ends. */
  private int step(String line, int at) {
    char c = line.charAt(at);
    if (quote == UNQUOTED && line.startsWith("/*", at)) {
      startLine = pending() ? startLine : lineNumber;
      commentDepth++;
      return skip(at, 2);
    } else if (commentDepth > 0) {
      boolean closes = line.startsWith("*/", at);
      commentDepth -= closes ? 1 : 0;
      return skip(at, closes ? 2 : 1);
    } else if (quote == UNQUOTED && (c == '#' || line.startsWith("--", at))) {
      return line.length();
    } else if (inSql) {
      takeSql(c);
      return at + 1;
    } else if (c == ';' || WordReader.isSpace(c)) {
      return at + 1;
    } else if (SQL_START.matcher(line).region(at, line.length()).lookingAt()) {
      inSql = true;
      startLine = lineNumber;
      sql.append(" ".repeat(at));
      return at;
    }
    return takeCommand(line, at);
  }

  /** Leaves spaces in place of a comment, so that errors still name the right column. */
  private int skip(int at, int length) {
    sql.append(" ".repeat(inSql ? length : 0));
    return at + length;
  }

  private void takeSql(char c) {
    if (quote == UNQUOTED && c == ';') {
      endSql();
      return;
    }
    sql.append(c);
    if (quote == UNQUOTED && (c == '\'' || c == '"' || c == '`')) {
      quote = c;
    } else if (c == quote) {
      quote = UNQUOTED;
    }
  }

  private void endSql() {
    String text = sql.toString();
    sql.setLength(0);
    inSql = false;
    checkDecoded(text, startLine);
    consumer.accept(new Statement.Sql(startLine, text));
  }

  private int takeCommand(String line, int at) {
    WordReader reader = new WordReader(line, at);
    List<Word> words;
    try {
      words = reader.words();
    } catch (Mistake mistake) {
      throw mistake.on(lineNumber);
    }
    checkDecoded(line.substring(at, reader.position()), lineNumber);
    consumer.accept(new Statement.Command(lineNumber, words));
    return reader.position();
  }

  private static void checkDecoded(String text, int firstLine) {
    if (SavedText.damaged(text)) {
      int sound = (int) text.lines().takeWhile(line -> !SavedText.damaged(line)).count();
      throw new Mistake("some bytes are neither UTF-8 nor UTF-16", "save the script as UTF-8")
          .on(firstLine + sound);
    }
  }
}
