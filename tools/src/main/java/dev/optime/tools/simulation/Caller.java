package dev.optime.tools.simulation;

import static java.util.Objects.requireNonNull;

import dev.optime.Codec;
import dev.optime.tools.schedule.Action;
import dev.optime.tools.schedule.Result;
import dev.optime.tools.schedule.Row;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import dev.optime.wire.ScopeRequest;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** The client's side of one stream: it turns actions into requests, and replies into results. */
final class Caller {
  /** Hears how an action ended. */
  interface Listener {
    /** It went through, or was sent and needs no reply. */
    void done(Result result);

    /** It was refused. Unless it was a commit, the transaction still has to be aborted. */
    void refused(Reply.Failure failure);

    /** The child that acted has failed, and the transaction goes on. */
    default void childFailed(Reply.Failure reason) {
      done(Result.FAILED);
    }
  }

  private final Link link;
  private final int stream;
  private final ToIntFunction<String> tableOf;

  /** The numbers of the open transaction's children and savepoints. */
  private final Map<String, Long> numbers = new HashMap<>();

  private boolean inChild;
  private @Nullable Consumer<Reply> awaiting;
  private long commits;
  private int pageRows = Action.Scan.NO_LIMIT;

  Caller(Link link, int stream, ToIntFunction<String> tableOf) {
    this.link = link;
    this.stream = stream;
    this.tableOf = tableOf;
  }

  /** Sets how many rows a scan asks for at a time. */
  void pageRows(int rows) {
    pageRows = rows;
  }

  /** Sends a request that has no reply. */
  void send(Request request) {
    link.send(stream, request);
  }

  /** Sends a request, and passes its reply on. */
  void ask(Request request, Consumer<Reply> then) {
    if (awaiting != null) {
      throw new IllegalStateException("stream " + stream + " still awaits a reply");
    }
    awaiting = then;
    send(request);
  }

  /** Returns the request that asks, on another link, what became of the latest commit. */
  Request.Resolve inquiry() {
    return new Request.Resolve(link.sessionId(), stream, commits);
  }

  /** Performs an action. One without a reply is done at once, unless {@code flush} is set. */
  void perform(Action action, boolean flush, Listener listener) {
    boolean child = action instanceof Action.In;
    if (child || (inChild && !(action instanceof Action.Begin))) {
      send(new ScopeRequest.Select(child ? number(action.scope()) : ScopeRequest.TOP));
    }
    inChild = child;
    performSelected(action.inner(), flush, listener);
  }

  /** Begins a transaction in any way that the protocol has. */
  void begin(Request.Begin begin) {
    numbers.clear();
    inChild = false;
    send(begin);
  }

  /** Prepares the transaction, in place of its commit. */
  void prepare(String id, Listener listener) {
    call(new Request.Prepare(++commits, id), listener, ok -> listener.done(Result.OK));
  }

  private void performSelected(Action action, boolean flush, Listener listener) {
    if (action instanceof Action.Read read) {
      read(read, listener);
    } else if (action instanceof Action.Scan scan) {
      scan(scan, new ArrayList<>(), listener);
    } else if (action instanceof Action.Commit) {
      call(
          inChild ? new ScopeRequest.CommitChild() : new Request.Commit(++commits),
          listener,
          ok -> listener.done(Result.OK));
    } else {
      if (action instanceof Action.Begin begin) {
        begin(new Request.Begin(begin.readOnly(), begin.declared(), 0));
        declare(begin);
      } else {
        send(oneWay(action));
      }
      if (flush) {
        call(new Request.Flush(), listener, ok -> listener.done(Result.OK));
      } else {
        listener.done(Result.OK);
      }
    }
  }

  void receive(Reply reply) {
    Consumer<Reply> then = requireNonNull(awaiting, "a reply came that nobody asked for");
    awaiting = null;
    then.accept(reply);
  }

  private void call(Request request, Listener listener, Consumer<Reply> then) {
    ask(
        request,
        reply -> {
          if (reply instanceof Reply.Failure failure) {
            listener.refused(failure);
          } else if (reply instanceof Reply.ChildError error) {
            listener.childFailed(error.reason());
          } else {
            then.accept(reply);
          }
        });
  }

  private void read(Action.Read read, Listener listener) {
    List<String> keys = read.keys();
    List<byte[]> encoded = keys.stream().map(Caller::bytes).toList();
    call(
        new Request.Read(tableOf.applyAsInt(keys.get(0)), read.forUpdate(), encoded),
        listener,
        reply -> {
          List<Row> rows = new ArrayList<>();
          for (int i = 0; i < keys.size(); i++) {
            byte[] value = ((Reply.Values) reply).values().get(i);
            if (value != null) {
              rows.add(new Row(keys.get(i), Codec.LONG.decode(value)));
            }
          }
          listener.done(new Result.Rows(rows));
        });
  }

  /** Asks for the page that follows {@code rows}. */
  private void scan(Action.Scan scan, List<Row> rows, Listener listener) {
    String from = scan.from();
    String to = scan.to();
    if (!rows.isEmpty()) {
      String last = rows.get(rows.size() - 1).key();
      from = scan.reversed() ? from : last + '\0';
      to = scan.reversed() ? last : to;
    }
    call(
        new Request.Scan(
            tableOf.applyAsInt(scan.from()),
            scan.reversed(),
            bytes(from),
            to == null ? null : bytes(to),
            Math.min(pageRows, scan.limit() - rows.size())),
        listener,
        reply -> {
          Reply.Rows page = (Reply.Rows) reply;
          for (Reply.Row row : page.rows()) {
            rows.add(new Row(Codec.STRING.decode(row.key()), Codec.LONG.decode(row.value())));
          }
          if (page.more() && rows.size() < scan.limit()) {
            scan(scan, rows, listener);
          } else {
            listener.done(new Result.Rows(rows));
          }
        });
  }

  private void declare(Action.Begin begin) {
    TreeSet<String> keys = new TreeSet<>(begin.reads());
    keys.addAll(begin.writes());
    for (String key : keys) {
      send(new Request.Lock(tableOf.applyAsInt(key), begin.writes().contains(key), bytes(key)));
    }
  }

  private Request oneWay(Action action) {
    if (action instanceof Action.Savepoint savepoint) {
      return new ScopeRequest.Savepoint(number(savepoint.name()));
    } else if (action instanceof Action.Rollback rollback) {
      return new ScopeRequest.Rollback(number(rollback.name()));
    } else if (action instanceof Action.Release release) {
      return new ScopeRequest.Release(number(release.name()));
    } else if (action instanceof Action.Nest nest) {
      return new ScopeRequest.Nest(number(nest.child()));
    } else if (action instanceof Action.LockTable lock) {
      return new Request.Lock(tableOf.applyAsInt(""), lock.exclusive(), null);
    } else if (action instanceof Action.Write write) {
      byte[] value = Codec.LONG.encode(write.value());
      return new Request.Write(tableOf.applyAsInt(write.key()), bytes(write.key()), value);
    } else if (action instanceof Action.Delete delete) {
      return new Request.Delete(tableOf.applyAsInt(delete.key()), bytes(delete.key()));
    } else if (action instanceof Action.Add add) {
      int table = tableOf.applyAsInt(add.key());
      return new Request.Add(table, bytes(add.key()), add.delta(), add.floor());
    } else if (action instanceof Action.Abort) {
      return inChild ? new ScopeRequest.AbortChild() : new Request.Abort();
    }
    throw new IllegalArgumentException("the simulation cannot " + action);
  }

  private long number(String name) {
    return numbers.computeIfAbsent(name, unused -> numbers.size() + 1L);
  }

  private static byte[] bytes(String key) {
    return Codec.STRING.encode(key);
  }
}
