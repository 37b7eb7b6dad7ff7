package dev.optime.sql;

import dev.optime.sql.Expression.Arithmetic;
import dev.optime.sql.Expression.Literal;
import dev.optime.sql.Expression.Reference;
import dev.optime.sql.Lexer.Kind;
import dev.optime.sql.Lexer.Token;
import dev.optime.sql.Syntax.Condition;
import dev.optime.sql.Syntax.Name;
import dev.optime.sql.Syntax.Test;
import java.math.BigDecimal;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** Parses values and conditions, and numbers the parameters. One thread uses it, once. */
final class ExpressionParser {
  /** With {@link #MAX_OPERANDS}, this bounds the stack of all that walks an expression. */
  static final int MAX_DEPTH = 64;

  static final int MAX_OPERANDS = 256;

  private static final Map<String, Test> COMPARISONS =
      Map.of(
          "=", Test.EQUAL,
          "<>", Test.NOT_EQUAL,
          "!=", Test.NOT_EQUAL,
          "<", Test.LESS,
          "<=", Test.AT_MOST,
          ">", Test.GREATER,
          ">=", Test.AT_LEAST);

  private final Tokens in;
  private int parameterCount;
  private int depth;
  private int operands;

  ExpressionParser(Tokens in) {
    this.in = in;
  }

  int parameterCount() {
    return parameterCount;
  }

  /** Adds the conditions that come next, joined by AND and grouped in any way. */
  void conjunction(List<Condition> conditions) {
    do {
      if (atGroup()) {
        open();
        conjunction(conditions);
        close();
      } else {
        condition(conditions);
      }
    } while (in.accept("and"));
  }

  /** Tells {@code (a = 1)} from {@code (a + 1) = 2}, by what follows the closing parenthesis. */
  private boolean atGroup() {
    if (!in.peek(0).is("(")) {
      return false;
    }
    int ahead = 1;
    for (int open = 1; open > 0 && in.peek(ahead).kind() != Kind.END; ahead++) {
      open += in.peek(ahead).is("(") ? 1 : in.peek(ahead).is(")") ? -1 : 0;
    }
    Token after = in.peek(ahead);
    return !COMPARISONS.containsKey(after.text())
        && Stream.of("+", "-", "*", "/", "is", "not", "in", "between").noneMatch(after::is);
  }

  private void condition(List<Condition> conditions) {
    int start = in.peek(0).start();
    if (in.accept("not")) {
      conditions.add(new Condition(reference(), Test.EQUAL, List.of(new Literal(false, start))));
      return;
    }
    Expression left = value();
    Test comparison = in.peek(0).kind() == Kind.SYMBOL ? COMPARISONS.get(in.peek(0).text()) : null;
    if (comparison != null) {
      in.take();
      Expression right = value();
      conditions.add(
          right instanceof Reference && !(left instanceof Reference)
              ? new Condition(right, comparison.mirrored(), List.of(left))
              : new Condition(left, comparison, List.of(right)));
    } else if (in.accept("is")) {
      Test test = in.accept("not") ? Test.IS_NOT_NULL : Test.IS_NULL;
      in.expect("null");
      conditions.add(new Condition(left, test, List.of()));
    } else {
      membership(left, in.accept("not"), conditions);
    }
  }

  private void membership(Expression left, boolean not, List<Condition> conditions) {
    if (in.accept("in")) {
      conditions.add(
          new Condition(left, not ? Test.NOT_IN : Test.IN, in.listInParentheses(this::value)));
    } else if (in.accept("between")) {
      Expression low = value();
      in.expect("and");
      Expression high = value();
      if (not) {
        conditions.add(new Condition(left, Test.NOT_BETWEEN, List.of(low, high)));
      } else {
        conditions.add(new Condition(left, Test.AT_LEAST, List.of(low)));
        conditions.add(new Condition(left, Test.AT_MOST, List.of(high)));
      }
    } else if (not) {
      throw in.expected("IN or BETWEEN");
    } else {
      conditions.add(new Condition(left, Test.EQUAL, List.of(new Literal(true, left.offset()))));
    }
  }

  Expression value() {
    operands = 0;
    return sum();
  }

  Reference reference() {
    Name first = in.name();
    if (in.peek(0).is("(")) {
      throw in.unsupported(first.offset(), "the function " + first.text() + " cannot be used here");
    }
    return in.accept(".")
        ? new Reference(first, in.name(), first.offset())
        : new Reference(null, first, first.offset());
  }

  private Expression sum() {
    Expression left = product();
    while (in.peek(0).is("+") || in.peek(0).is("-")) {
      left = new Arithmetic(left, in.take().text().charAt(0), product(), left.offset());
    }
    return left;
  }

  private Expression product() {
    Expression left = operand();
    while (in.peek(0).is("*") || in.peek(0).is("/")) {
      left = new Arithmetic(left, in.take().text().charAt(0), operand(), left.offset());
    }
    return left;
  }

  private Expression operand() {
    Token token = in.peek(0);
    int start = token.start();
    if (++operands > MAX_OPERANDS) {
      throw in.error(
          start, SqlError.OVER_LIMIT, "a value has at most " + MAX_OPERANDS + " operands");
    } else if (token.is("(")) {
      open();
      Expression inner = sum();
      close();
      return inner;
    } else if (in.accept("?")) {
      return new Expression.Parameter(parameterCount++, start);
    } else if (in.accept("null")) {
      return new Literal(null, start);
    } else if (in.accept("true") || in.accept("false")) {
      return new Literal(token.is("true"), start);
    } else if (token.is("-") && in.peek(1).kind() == Kind.NUMBER) {
      return literal(in.take(), in.take());
    } else if (in.accept("-") || in.accept("+")) {
      return new Arithmetic(new Literal(0, start), token.text().charAt(0), operand(), start);
    } else if (token.kind() == Kind.NUMBER
        || token.kind() == Kind.STRING
        || token.kind() == Kind.HEX) {
      return literal(token, in.take());
    } else if (in.peek(1).kind() == Kind.STRING
        && (token.is("date") || token.is("timestamp") || token.is("uuid"))) {
      return literal(in.take(), in.take());
    } else if (in.atName()) {
      return reference();
    }
    throw in.expected("a value");
  }

  /** The {@code first} token is a minus sign, the name of a type, or {@code token} itself. */
  private Literal literal(Token first, Token token) {
    try {
      Object value = token.text();
      if (token.kind() == Kind.NUMBER) {
        value = number(first.is("-") ? "-" + token.text() : token.text());
      } else if (token.kind() == Kind.HEX) {
        value = HexFormat.of().parseHex(token.text());
      } else if (first.kind() == Kind.WORD) {
        value = Type.valueOf(first.text().toUpperCase(Locale.ROOT)).coerce(value);
      }
      return new Literal(value, first.start());
    } catch (SqlError e) {
      throw in.error(first.start(), e.state(), String.valueOf(e.getMessage()));
    } catch (IllegalArgumentException e) {
      throw in.error(first.start(), SqlError.SYNTAX, "X'...' takes pairs of hexadecimal digits");
    }
  }

  private static Object number(String text) {
    if (text.contains("e") || text.contains("E")) {
      return Type.DOUBLE.coerce(text);
    }
    BigDecimal number = Values.parseDecimal(text);
    int bits = text.contains(".") ? Long.SIZE : number.toBigInteger().bitLength();
    return (bits < Integer.SIZE ? Type.INTEGER : bits < Long.SIZE ? Type.BIGINT : Type.DECIMAL)
        .coerce(number);
  }

  private void open() {
    if (++depth > MAX_DEPTH) {
      throw in.error(
          in.peek(0).start(),
          SqlError.OVER_LIMIT,
          "parentheses nest at most " + MAX_DEPTH + " deep");
    }
    in.expect("(");
  }

  private void close() {
    in.expect(")");
    depth--;
  }
}
