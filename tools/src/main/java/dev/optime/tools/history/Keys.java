package dev.optime.tools.history;

import dev.optime.tools.schedule.Action;
import dev.optime.tools.schedule.Result;
import dev.optime.tools.schedule.Row;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Numbers the keys of a history in their order, so that a state is an array of values. */
final class Keys {
  /** Stands for no value. A history may not use it as one. */
  static final long ABSENT = Long.MIN_VALUE;

  private final String[] names;

  Keys(History history) {
    Set<String> all = new HashSet<>();
    history.initial().forEach(row -> all.add(row.key()));
    for (Transaction transaction : history.transactions()) {
      for (Transaction.Call call : transaction.calls()) {
        if (call.result() instanceof Result.Rows found) {
          found.rows().forEach(row -> all.add(row.key()));
        }
        if (call.action().inner() instanceof Action.Read read) {
          all.addAll(read.keys());
        } else if (call.action().inner() instanceof Action.Write write) {
          all.add(write.key());
        } else if (call.action().inner() instanceof Action.Delete delete) {
          all.add(delete.key());
        } else if (call.action().inner() instanceof Action.Add add) {
          all.add(add.key());
        }
      }
    }
    names = all.toArray(String[]::new);
    Arrays.sort(names);
  }

  int count() {
    return names.length;
  }

  int number(String key) {
    return Arrays.binarySearch(names, key);
  }

  String name(int key) {
    return names[key];
  }

  List<String> spannedBy(Action.Scan scan) {
    return Arrays.stream(names).filter(scan::spans).toList();
  }

  long[] state(List<Row> rows) {
    long[] state = new long[names.length];
    Arrays.fill(state, ABSENT);
    rows.forEach(row -> state[number(row.key())] = row.value());
    return state;
  }

  String describe(int key, long value) {
    return value == ABSENT ? names[key] + " absent" : names[key] + "=" + value;
  }
}
