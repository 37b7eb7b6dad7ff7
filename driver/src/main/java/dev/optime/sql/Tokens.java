package dev.optime.sql;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.optime.sql.Lexer.Kind;
import dev.optime.sql.Lexer.Token;
import dev.optime.sql.Syntax.Name;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Supplier;

/** The parsers' place in a statement. One thread uses it, once. */
final class Tokens {
  /** Words that are names only in quotes, since a name could stand where they do. */
  private static final Set<String> RESERVED =
      Set.of(
          ("all and as between case check constraint cross default distinct except exists false"
                  + " fetch for foreign from full group having in inner intersect is join left like"
                  + " limit natural not null offset on or order primary right select set table true"
                  + " union unique using values where")
              .split(" ", -1));

  private final String text;
  private final List<Token> tokens;
  private int next;
  private String supported = "SELECT, INSERT, UPSERT, UPDATE, DELETE, CREATE TABLE and DROP TABLE";

  Tokens(String text) {
    this.text = text;
    this.tokens = Lexer.tokens(text);
  }

  /** Sets what errors from here on name as supported. */
  void supports(String form) {
    supported = form;
  }

  Token peek(int ahead) {
    return tokens.get(Math.min(next + ahead, tokens.size() - 1));
  }

  @CanIgnoreReturnValue
  Token take() {
    Token token = peek(0);
    next++;
    return token;
  }

  /** Takes {@code words} if all of them come next. */
  @CanIgnoreReturnValue
  boolean accept(String... words) {
    for (int i = 0; i < words.length; i++) {
      if (!peek(i).is(words[i])) {
        return false;
      }
    }
    next += words.length;
    return true;
  }

  void expect(String word) {
    if (!accept(word)) {
      throw expected(word.length() == 1 ? "\"" + word + "\"" : word.toUpperCase(Locale.ROOT));
    }
  }

  boolean atName() {
    Token token = peek(0);
    return token.kind() == Kind.QUOTED_NAME
        || (token.kind() == Kind.WORD && !RESERVED.contains(token.text()));
  }

  Name name() {
    if (!atName()) {
      throw expected(peek(0).kind() == Kind.WORD ? "a name (quote a reserved word)" : "a name");
    }
    Token token = take();
    int length;
    try {
      length = Values.characters(token.text());
    } catch (SqlError e) {
      throw error(token.start(), e.state(), String.valueOf(e.getMessage()));
    }
    if (length == 0 || length > Command.MAX_NAME_LENGTH) {
      throw error(
          token.start(),
          SqlError.SYNTAX,
          "a name has 1 to " + Command.MAX_NAME_LENGTH + " characters");
    }
    return new Name(token.text(), token.kind() == Kind.QUOTED_NAME, token.start());
  }

  /** Parses one or more of {@code item}, with commas between. */
  <T> List<T> list(Supplier<T> item) {
    List<T> items = new ArrayList<>();
    do {
      items.add(item.get());
    } while (accept(","));
    return items;
  }

  <T> List<T> listInParentheses(Supplier<T> item) {
    expect("(");
    List<T> items = list(item);
    expect(")");
    return items;
  }

  /** Returns the text from {@code first} to the last token taken, as it was typed. */
  String typedSince(Token first) {
    return text.substring(first.start(), peek(-1).end());
  }

  SqlError expected(String what) {
    Token token = peek(0);
    String found =
        token.kind() == Kind.END
            ? "the end"
            : "\"" + SqlError.brief(text.substring(token.start(), token.end())) + "\"";
    return unsupported(token.start(), "expected " + what + " but found " + found);
  }

  SqlError unsupported(int offset, String message) {
    return error(offset, SqlError.SYNTAX, message + ". Supported: " + supported);
  }

  SqlError error(int offset, String state, String message) {
    return SqlError.at(text, offset, state, message);
  }
}
