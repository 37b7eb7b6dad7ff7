package dev.optime.sql;

import dev.optime.sql.Syntax.Test;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * One bound condition. It is immutable. A row must make every condition true, and nothing negates a
 * condition afterwards, so SQL's unknown can be reported as false.
 */
final class Filter {
  final Term left;
  final Test test;
  final List<Term> operands;

  /** The type in which both sides are compared. */
  final Type type;

  private final Set<Object> members = new TreeSet<>(Values::compare);
  private final boolean listsNull;

  Filter(Term left, Test test, List<Term> operands, Type type) {
    this.left = left;
    this.test = test;
    this.operands = operands;
    this.type = type;
    boolean anyNull = false;
    if (test == Test.IN || test == Test.NOT_IN) {
      for (Term operand : operands) {
        Object member = operand.of(Binder.NO_ROW);
        if (member == null) {
          anyNull = true;
        } else {
          members.add(type.coerce(member));
        }
      }
    }
    listsNull = anyNull;
  }

  static boolean allHold(List<Filter> filters, @Nullable Object[] row) {
    for (Filter filter : filters) {
      if (!filter.holds(row)) {
        return false;
      }
    }
    return true;
  }

  /** Returns whether it tests the column at {@code index} against a constant, or a list of them. */
  boolean constrains(int index) {
    return left instanceof Term.Field field
        && field.index() == index
        && !operands.isEmpty()
        && operands.get(0) instanceof Term.Constant;
  }

  private boolean holds(@Nullable Object[] row) {
    Object found = left.of(row);
    if (found == null) {
      return test == Test.IS_NULL;
    }
    Object value = type.coerce(found);
    return switch (test) {
      case IS_NULL -> false;
      case IS_NOT_NULL -> true;
      case IN -> members.contains(value);
      case NOT_IN -> !listsNull && !members.contains(value);
      case NOT_BETWEEN ->
          compares(value, Test.LESS, operands.get(0).of(row))
              || compares(value, Test.GREATER, operands.get(1).of(row));
      default -> compares(value, test, operands.get(0).of(row));
    };
  }

  /** Returns whether {@code value}, which is of {@link #type}, stands to {@code other} so. */
  boolean compares(Object value, Test comparison, @Nullable Object other) {
    if (other == null) {
      return false;
    }
    int order = Values.compare(value, type.coerce(other));
    return switch (comparison) {
      case LESS -> order < 0;
      case AT_MOST -> order <= 0;
      case GREATER -> order > 0;
      case AT_LEAST -> order >= 0;
      case NOT_EQUAL -> order != 0;
      default -> order == 0;
    };
  }
}
