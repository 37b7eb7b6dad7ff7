package dev.optime.tools.history;

import dev.optime.AsyncConnection;
import dev.optime.ConflictException;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.Range;
import dev.optime.Savepoint;
import dev.optime.Table;
import dev.optime.tools.schedule.Action;
import dev.optime.tools.schedule.Result;
import dev.optime.tools.schedule.Row;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/**
 * Turns actions into calls of the driver. A conflict or a broken floor ends the transaction and is
 * a result; any other error is a fault, and is thrown.
 */
public final class DriverCalls {
  private final Function<String, Table<String, Long>> tableOf;
  private final Map<Connection, Names<Connection>> blocking = new ConcurrentHashMap<>();
  private final Map<AsyncConnection, Names<AsyncConnection>> async = new ConcurrentHashMap<>();

  /** What the names in one transaction stand for. The child of a failed child has no connection. */
  private record Names<C>(Map<String, C> scopes, Map<String, Savepoint> savepoints) {}

  /** {@code tableOf} is given a key, a scan's lower bound, or for a table lock nothing. */
  public DriverCalls(Function<String, Table<String, Long>> tableOf) {
    this.tableOf = tableOf;
  }

  /**
   * Uses the blocking API, for what a workload does. With {@code flush}, a begin or a write is sent
   * at once.
   */
  public Result perform(Connection connection, Action action, boolean flush) {
    Names<Connection> names = names(blocking, connection, action);
    Connection acting = names.scopes().get(action.scope());
    try {
      try {
        return acting == null ? Result.FAILED : call(acting, names, action.inner(), flush);
      } catch (OptimeException e) {
        if (acting == connection) {
          throw e;
        }
        refusal(e);
        connection.flush(); // It fails too, unless only a child has.
        return Result.FAILED;
      }
    } catch (OptimeException e) {
      connection.abort();
      return refusal(e);
    }
  }

  /** Uses the asynchronous API. With {@code flush}, a begin or a write is sent at once. */
  public CompletableFuture<Result> perform(
      AsyncConnection connection, Action action, boolean flush) {
    Names<AsyncConnection> names = names(async, connection, action);
    AsyncConnection acting = names.scopes().get(action.scope());
    CompletableFuture<Result> result =
        acting == null
            ? CompletableFuture.completedFuture(Result.FAILED)
            : call(acting, names, action.inner().plain(), flush);
    if (action instanceof Action.Try || action instanceof Action.In) {
      Result survived = action instanceof Action.Try ? Result.LATE : Result.FAILED;
      // A flush fails with the same error unless the transaction is still open.
      result =
          result.exceptionallyCompose(
              e -> {
                refusal(e);
                return connection.flush().thenApply(open -> survived);
              });
    }
    // The abort matters after a late read, which leaves its transaction open.
    return result.exceptionallyCompose(e -> connection.abort().thenApply(done -> refusal(e)));
  }

  private static <C> Names<C> names(Map<C, Names<C>> all, C top, Action action) {
    if (action instanceof Action.Begin) {
      all.put(top, new Names<>(new HashMap<>(Map.of(Action.TOP, top)), new HashMap<>()));
    }
    return all.get(top);
  }

  private Result call(
      Connection connection, Names<Connection> names, Action action, boolean flush) {
    if (action instanceof Action.Read read) {
      String first = read.keys().get(0);
      Table<String, Long> table = tableOf.apply(first);
      if (read.keys().size() > 1) {
        return rows(read, connection.readAll(table, read.keys()));
      }
      return row(
          read,
          read.forUpdate()
              ? connection.readForUpdate(table, first)
              : connection.read(table, first));
    } else if (action instanceof Action.Scan scan) {
      return rows(connection.scan(tableOf.apply(scan.from()), range(scan)));
    } else if (action instanceof Action.Commit) {
      connection.commit();
      return Result.OK;
    } else if (action instanceof Action.Abort) {
      connection.abort();
      return Result.OK;
    } else if (action instanceof Action.Write write) {
      connection.write(tableOf.apply(write.key()), write.key(), write.value());
    } else if (action instanceof Action.Delete delete) {
      connection.delete(tableOf.apply(delete.key()), delete.key());
    } else if (action instanceof Action.Add add && add.floor() == Action.Add.NO_FLOOR) {
      connection.add(tableOf.apply(add.key()), add.key(), add.delta());
    } else if (action instanceof Action.Add add) {
      connection.add(tableOf.apply(add.key()), add.key(), add.delta(), add.floor());
    } else if (action instanceof Action.Savepoint savepoint) {
      names.savepoints().put(savepoint.name(), connection.savepoint());
    } else if (action instanceof Action.Rollback rollback) {
      connection.rollback(names.savepoints().get(rollback.name()));
    } else if (action instanceof Action.Release release) {
      connection.release(names.savepoints().get(release.name()));
    } else if (action instanceof Action.Nest nest) {
      names.scopes().put(nest.child(), connection.nested());
    } else if (((Action.Begin) action).readOnly()) {
      connection.beginReadOnly();
    } else {
      connection.begin();
    }
    if (flush) {
      connection.flush();
    }
    return Result.OK;
  }

  private CompletableFuture<Result> call(
      AsyncConnection connection, Names<AsyncConnection> names, Action action, boolean flush) {
    CompletableFuture<Void> done = CompletableFuture.completedFuture(null);
    if (action instanceof Action.Read read) {
      String first = read.keys().get(0);
      Table<String, Long> table = tableOf.apply(first);
      if (read.keys().size() > 1) {
        return connection.readAll(table, read.keys()).thenApply(values -> rows(read, values));
      }
      return (read.forUpdate()
              ? connection.readForUpdate(table, first)
              : connection.read(table, first))
          .thenApply(value -> row(read, value));
    } else if (action instanceof Action.Scan scan) {
      return connection.scan(tableOf.apply(scan.from()), range(scan)).thenApply(DriverCalls::rows);
    } else if (action instanceof Action.Commit) {
      return ok(connection.commit());
    } else if (action instanceof Action.Abort) {
      return ok(connection.abort());
    } else if (action instanceof Action.Write write) {
      done = connection.write(tableOf.apply(write.key()), write.key(), write.value());
    } else if (action instanceof Action.Delete delete) {
      done = connection.delete(tableOf.apply(delete.key()), delete.key());
    } else if (action instanceof Action.Add add && add.floor() == Action.Add.NO_FLOOR) {
      done = connection.add(tableOf.apply(add.key()), add.key(), add.delta());
    } else if (action instanceof Action.Add add) {
      done = connection.add(tableOf.apply(add.key()), add.key(), add.delta(), add.floor());
    } else if (action instanceof Action.Savepoint savepoint) {
      done =
          connection.savepoint().thenAccept(made -> names.savepoints().put(savepoint.name(), made));
    } else if (action instanceof Action.Rollback rollback) {
      done = connection.rollback(names.savepoints().get(rollback.name()));
    } else if (action instanceof Action.Release release) {
      done = connection.release(names.savepoints().get(release.name()));
    } else if (action instanceof Action.Nest nest) {
      done = connection.nested().thenAccept(child -> names.scopes().put(nest.child(), child));
    } else if (action instanceof Action.LockTable lock) {
      Table<String, Long> table = tableOf.apply("");
      done = lock.exclusive() ? connection.lockExclusive(table) : connection.lockShared(table);
    } else if (action instanceof Action.Begin begin && begin.declared()) {
      connection.begin(declared(begin));
    } else if (((Action.Begin) action).readOnly()) {
      connection.beginReadOnly();
    } else {
      connection.begin();
    }
    return ok(flush ? done.thenCompose(sent -> connection.flush()) : done);
  }

  private dev.optime.Keys declared(Action.Begin begin) {
    var keys = dev.optime.Keys.none();
    for (String key : begin.reads()) {
      keys = keys.read(tableOf.apply(key), key);
    }
    for (String key : begin.writes()) {
      keys = keys.write(tableOf.apply(key), key);
    }
    return keys;
  }

  private static CompletableFuture<Result> ok(CompletableFuture<Void> done) {
    return done.thenApply(nothing -> Result.OK);
  }

  private static Range<String> range(Action.Scan scan) {
    Range<String> range = Range.of(scan.from(), scan.to());
    range = scan.reversed() ? range.reversed() : range;
    return scan.limit() == Action.Scan.NO_LIMIT ? range : range.limit(scan.limit());
  }

  private static Result row(Action.Read read, Long value) {
    return rows(read, Collections.singletonList(value));
  }

  private static Result rows(Action.Read read, List<Long> values) {
    List<Row> rows = new ArrayList<>();
    for (int i = 0; i < values.size(); i++) {
      if (values.get(i) != null) {
        rows.add(new Row(read.keys().get(i), values.get(i)));
      }
    }
    return new Result.Rows(rows);
  }

  private static Result rows(Iterable<Map.Entry<String, Long>> entries) {
    List<Row> rows = new ArrayList<>();
    entries.forEach(entry -> rows.add(new Row(entry.getKey(), entry.getValue())));
    return new Result.Rows(rows);
  }

  private static Result refusal(Throwable failure) {
    Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
    if (cause instanceof OptimeException e
        && (e instanceof ConflictException || e.code() == ErrorCode.BELOW_FLOOR)) {
      return new Result.Aborted(e.getMessage());
    }
    throw new AssertionError("The driver failed with something other than a refusal", cause);
  }
}
