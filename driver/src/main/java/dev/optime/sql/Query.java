package dev.optime.sql;

import dev.optime.sql.Expression.Reference;
import dev.optime.sql.Syntax.Form;
import dev.optime.sql.Syntax.Item;
import dev.optime.sql.Syntax.Order;
import dev.optime.sql.Syntax.Select;
import dev.optime.sql.Syntax.Test;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/** One execution of a SELECT, and then its rows. Its session's thread owns it. */
final class Query implements Iterator<@Nullable Object[]> {
  private final Select select;
  private final Binder binder;
  private final boolean aggregates;
  private final List<Term> terms = new ArrayList<>();
  final List<Column> columns = new ArrayList<>();

  private Iterator<@Nullable Object[]> source = Collections.emptyIterator();
  private long rowsLeft;

  Query(Select select, Binder binder) {
    this.select = select;
    this.binder = binder;
    this.aggregates = isAggregate(select.items().get(0));
    for (Item item : select.items()) {
      if (isAggregate(item) != aggregates) {
        throw unsupported(
            item.value(),
            "there is no grouping. Supported: COUNT and SUM with nothing beside them");
      } else if (item.form() == Form.STAR) {
        addAll((Reference) item.value());
      } else {
        Term term = binder.term(item.value());
        terms.add(term);
        columns.add(describe(item, term));
      }
    }
  }

  private static boolean isAggregate(Item item) {
    return item.form() == Form.COUNT || item.form() == Form.SUM;
  }

  private void addAll(Reference star) {
    binder.checkTable(star);
    List<Column> all = binder.columns();
    if (all.isEmpty()) {
      throw unsupported(star, "* needs FROM and a table");
    }
    for (int i = 0; i < all.size(); i++) {
      terms.add(new Term.Field(all.get(i).type(), i));
    }
    columns.addAll(all);
  }

  private Column describe(Item item, Term term) {
    if (item.form() == Form.COUNT) {
      return Column.of(item.label(), "", Type.BIGINT, false);
    } else if (item.form() == Form.SUM) {
      Type sum =
          switch (term.type()) {
            case TINYINT, SMALLINT, INTEGER -> Type.BIGINT;
            case BIGINT, DECIMAL -> Type.DECIMAL;
            case DOUBLE -> Type.DOUBLE;
            default -> throw binder.mismatch(item.value(), "cannot sum " + term.type());
          };
      return Column.of(item.label(), "", sum, true);
    } else if (term instanceof Term.Field field) {
      Column column = binder.columns().get(field.index());
      return item.aliased() ? column.labelled(item.label()) : column;
    }
    return Column.of(item.label(), "", term.type(), true);
  }

  Result run(@Nullable OpenTable table) {
    List<Filter> filters = binder.filters(select.where());
    boolean descending = isDescending(table == null ? List.of() : table.schema.key(), filters);
    rowsLeft = count(select.limit(), Long.MAX_VALUE);
    long skipped = count(select.offset(), 0);
    boolean lazy = false;
    if (table != null) {
      long wanted = aggregates || rowsLeft + skipped < 0 ? Long.MAX_VALUE : rowsLeft + skipped;
      Search search = new Search(table, filters, descending, select.forUpdate(), wanted);
      source = search;
      lazy = search.isLazy() && !aggregates;
    } else if (Filter.allHold(filters, Binder.NO_ROW)) {
      source = only(Binder.NO_ROW);
    }
    if (aggregates) {
      source = only(totals());
    }
    for (; skipped > 0 && hasNext(); skipped--) {
      source.next();
    }
    // The first page is fetched now, so that the statement itself waits, conflicts or fails.
    boolean any = hasNext();
    return new Result(-1, columns, this, lazy && any);
  }

  @Override
  public boolean hasNext() {
    return rowsLeft > 0 && source.hasNext();
  }

  @Override
  public @Nullable Object[] next() {
    if (!hasNext()) {
      throw new NoSuchElementException("the query has no more rows");
    }
    rowsLeft--;
    @Nullable Object[] row = source.next();
    if (aggregates) {
      return row;
    }
    @Nullable Object[] values = new Object[terms.size()];
    for (int i = 0; i < values.length; i++) {
      values[i] = terms.get(i).of(row);
    }
    return values;
  }

  private @Nullable Object[] totals() {
    long[] counts = new long[terms.size()];
    @Nullable Object[] totals = new Object[terms.size()];
    while (source.hasNext()) {
      @Nullable Object[] row = source.next();
      for (int i = 0; i < totals.length; i++) {
        Object value = terms.get(i).of(row);
        Object sum = totals[i];
        if (value != null && select.items().get(i).form() == Form.SUM) {
          totals[i] = Values.calculate(columns.get(i).type(), '+', sum == null ? 0 : sum, value);
        }
        counts[i] += value == null ? 0 : 1;
      }
    }
    for (int i = 0; i < totals.length; i++) {
      if (select.items().get(i).form() == Form.COUNT) {
        totals[i] = counts[i];
      }
    }
    return totals;
  }

  /** Checks that the order asked for is the key's, apart from columns that have a single value. */
  private boolean isDescending(List<Integer> key, List<Filter> filters) {
    if (select.order().isEmpty()) {
      return false;
    }
    List<Integer> varying = key.stream().filter(index -> !isFixed(index, filters)).toList();
    int used = 0;
    boolean descending = false;
    for (Order order : select.order()) {
      int index = orderedColumn(order.column());
      if (index >= 0 && (used == varying.size() || isFixed(index, filters))) {
        continue; // No two rows are left for it to put in order.
      }
      if (index < 0
          || varying.get(used) != index
          || (used > 0 && order.descending() != descending)) {
        throw unsupported(
            order.column(),
            "rows cannot be sorted. Supported: ORDER BY the primary key "
                + key.stream().map(i -> binder.columns().get(i).name()).toList()
                + " or its first columns, all ASC or all DESC");
      }
      used++;
      descending = order.descending();
    }
    return descending;
  }

  /** A label of the select list hides the table's column of that name. -1 if it is computed. */
  private int orderedColumn(Reference name) {
    int labelled = columns.stream().map(Column::label).toList().indexOf(name.column().text());
    Term term = name.table() == null && labelled >= 0 ? terms.get(labelled) : binder.term(name);
    return term instanceof Term.Field field ? field.index() : -1;
  }

  private static boolean isFixed(int column, List<Filter> filters) {
    return filters.stream().anyMatch(f -> f.test == Test.EQUAL && f.constrains(column));
  }

  private long count(@Nullable Expression expression, long absent) {
    if (expression == null) {
      return absent;
    }
    Object value = binder.value(expression);
    long count = value == null ? -1 : (Long) Type.BIGINT.coerce(value);
    if (count < 0) {
      throw binder.command.error(
          expression.offset(), SqlError.BAD_LIMIT, "a number of rows must be 0 or more");
    }
    return count;
  }

  private static Iterator<@Nullable Object[]> only(@Nullable Object[] row) {
    return Collections.<@Nullable Object[]>singleton(row).iterator();
  }

  private SqlError unsupported(Expression where, String message) {
    return binder.command.error(where.offset(), SqlError.SYNTAX, message);
  }
}
