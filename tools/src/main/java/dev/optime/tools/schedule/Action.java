package dev.optime.tools.schedule;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One call by a client, on text keys and {@code long} values. Each prints as a schedule has it. */
public sealed interface Action extends Command {
  /** The name of the top-level transaction's scope. */
  String TOP = "";

  @Override
  default Action resolve(Map<String, Long> known) {
    return this;
  }

  /** Returns the call itself, without a {@link Try} around it. */
  default Action plain() {
    return this;
  }

  /** Returns the call itself, without an {@link In} around it. */
  default Action inner() {
    return this;
  }

  /** Returns the name of the child that makes the call, or {@link #TOP}. */
  default String scope() {
    return TOP;
  }

  /** Starts a transaction, which may declare the keys that it reads and those that it writes. */
  record Begin(boolean readOnly, List<String> reads, List<String> writes) implements Action {
    public Begin {
      reads = List.copyOf(reads);
      writes = List.copyOf(writes);
    }

    /** Declares no keys. */
    public Begin(boolean readOnly) {
      this(readOnly, List.of(), List.of());
    }

    /** Returns whether it names any key. */
    public boolean declared() {
      return !reads.isEmpty() || !writes.isEmpty();
    }

    @Override
    public String toString() {
      return (readOnly ? "begin read-only" : "begin")
          + (reads.isEmpty() ? "" : " reading " + String.join(", ", reads))
          + (writes.isEmpty() ? "" : " writing " + String.join(", ", writes));
    }
  }

  /** Locks the whole table. */
  record LockTable(boolean exclusive) implements Action {
    @Override
    public String toString() {
      return exclusive ? "lock table exclusive" : "lock table shared";
    }
  }

  /** A read or a scan by a client that carries on if the result is {@link Result#LATE}. */
  record Try(Action action) implements Action {
    @Override
    public Action plain() {
      return action;
    }

    @Override
    public String toString() {
      return "try " + action;
    }
  }

  /** Reads distinct keys. Its result has a row for each that is present, in this order. */
  record Read(List<String> keys, boolean forUpdate) implements Action {
    public Read {
      keys = List.copyOf(keys);
      if (forUpdate && keys.size() != 1) {
        throw new IllegalArgumentException("A read for update takes one key, not " + keys);
      }
    }

    @Override
    public String toString() {
      return "read " + String.join(", ", keys) + (forUpdate ? " for update" : "");
    }
  }

  /** Reads the keys from {@code from} up to, but without, {@code to} (null: to the end). */
  record Scan(String from, @Nullable String to, boolean reversed, int limit) implements Action {
    public static final int NO_LIMIT = Integer.MAX_VALUE;
    public static final Scan ALL = new Scan("", null, false, NO_LIMIT);

    /** Returns whether the key lies between the bounds, whatever the limit. */
    public boolean spans(String key) {
      return key.compareTo(from) >= 0 && (to == null || key.compareTo(to) < 0);
    }

    @Override
    public String toString() {
      return "scan"
          + (from.isEmpty() ? "" : " from " + from)
          + (to == null ? "" : " to " + to)
          + (reversed ? " reversed" : "")
          + (limit == NO_LIMIT ? "" : " limit " + limit);
    }
  }

  /** Inserts or overwrites a key. */
  record Write(String key, long value) implements Action {
    @Override
    public String toString() {
      return "write " + key + " " + value;
    }
  }

  /** Removes a key, present or not. */
  record Delete(String key) implements Action {
    @Override
    public String toString() {
      return "delete " + key;
    }
  }

  /** Adds on the server, where a result below the floor aborts the transaction. */
  record Add(String key, long delta, long floor) implements Action {
    public static final long NO_FLOOR = Long.MIN_VALUE;

    @Override
    public String toString() {
      return "add " + key + " " + delta + (floor == NO_FLOOR ? "" : " floor " + floor);
    }
  }

  /** Marks the state of the writes, under a name that is new to the transaction. */
  record Savepoint(String name) implements Action {
    @Override
    public String toString() {
      return "savepoint " + name;
    }
  }

  /** Undoes the writes since a savepoint. */
  record Rollback(String name) implements Action {
    @Override
    public String toString() {
      return "rollback to " + name;
    }
  }

  /** Forgets a savepoint and the later ones. */
  record Release(String name) implements Action {
    @Override
    public String toString() {
      return "release " + name;
    }
  }

  /** Opens a child, under a name that is new to the transaction. */
  record Nest(String child) implements Action {
    @Override
    public String toString() {
      return "nest " + child;
    }
  }

  /** A call by a child. A commit or an abort ends only that. */
  record In(String scope, Action inner) implements Action {
    /** Returns {@code action} as {@code scope} makes it, which may be the top-level one. */
    public static Action of(String scope, Action action) {
      return scope.equals(TOP) ? action : new In(scope, action);
    }

    @Override
    public String toString() {
      return "in " + scope + " " + inner;
    }
  }

  /** Ends the transaction and keeps its writes. */
  record Commit() implements Action {
    @Override
    public String toString() {
      return "commit";
    }
  }

  /** Ends the transaction and discards its writes. */
  record Abort() implements Action {
    @Override
    public String toString() {
      return "abort";
    }
  }
}
