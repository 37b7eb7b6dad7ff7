package dev.optime.tools.schedule;

import java.util.Map;

/** Whole-number arithmetic on what a transaction has read or written. */
public sealed interface Expression {
  /** The name under which a transaction knows the total of its latest scan. */
  String SUM = "sum";

  /**
   * Computes the value.
   *
   * @throws ArithmeticException on overflow or division by zero
   */
  long evaluate(Map<String, Long> known);

  /** A number. */
  record Constant(long value) implements Expression {
    @Override
    public long evaluate(Map<String, Long> known) {
      return value;
    }
  }

  /** A key's value as the transaction last read or wrote it. Absent counts as 0. */
  record Name(String key) implements Expression {
    @Override
    public long evaluate(Map<String, Long> known) {
      return known.getOrDefault(key, 0L);
    }
  }

  /** One of {@code + - * /}. */
  record Binary(Expression left, char operator, Expression right) implements Expression {
    @Override
    public long evaluate(Map<String, Long> known) {
      long a = left.evaluate(known);
      long b = right.evaluate(known);
      return switch (operator) {
        case '+' -> Math.addExact(a, b);
        case '-' -> Math.subtractExact(a, b);
        case '*' -> Math.multiplyExact(a, b);
        case '/' -> b == -1 ? Math.negateExact(a) : a / b;
        default -> throw new IllegalStateException("Unknown operator " + operator);
      };
    }
  }
}
