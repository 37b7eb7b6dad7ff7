package dev.optime.sql;

import dev.optime.sql.Syntax.Condition;
import dev.optime.sql.Syntax.Name;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds the column that each parameter is stored in or compared with. One thread uses it, once. */
final class Parameters {
  private final List<Column> columns;
  private final @Nullable Column[] found;

  private Parameters(List<Column> columns, int count) {
    this.columns = columns;
    this.found = new Column[count];
  }

  static List<@Nullable Column> describe(Command command, List<Column> columns) {
    Parameters parameters = new Parameters(columns, command.parameterCount());
    if (command.syntax instanceof Syntax.Insert insert) {
      insert.rows().forEach(row -> parameters.assigned(insert.columns(), row));
    } else if (command.syntax instanceof Syntax.Modify modify) {
      parameters.assigned(modify.columns(), modify.values());
      parameters.compared(modify.where());
    } else if (command.syntax instanceof Syntax.Select select) {
      parameters.compared(select.where());
      parameters.meets(select.limit(), Column.of("limit", "", Type.BIGINT, false));
      parameters.meets(select.offset(), Column.of("offset", "", Type.BIGINT, false));
    }
    return Arrays.asList(parameters.found);
  }

  private void assigned(List<Name> names, List<Expression> values) {
    int targets = names.isEmpty() ? columns.size() : names.size();
    for (int i = 0; i < Math.min(targets, values.size()); i++) {
      meets(values.get(i), names.isEmpty() ? columns.get(i) : named(names.get(i)));
    }
  }

  private void compared(List<Condition> conditions) {
    for (Condition condition : conditions) {
      if (condition.left() instanceof Expression.Reference left) {
        condition.operands().forEach(operand -> meets(operand, named(left.column())));
      }
    }
  }

  private void meets(@Nullable Expression value, @Nullable Column column) {
    if (value instanceof Expression.Parameter parameter) {
      found[parameter.index()] = column;
    } else if (value instanceof Expression.Arithmetic arithmetic) {
      meets(arithmetic.left(), column);
      meets(arithmetic.right(), column);
    }
  }

  private @Nullable Column named(Name name) {
    int index = Schema.indexOf(columns, name.text());
    return index < 0 ? null : columns.get(index);
  }
}
