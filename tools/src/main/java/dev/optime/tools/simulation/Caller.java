package dev.optime.tools.simulation;

import static java.util.Objects.requireNonNull;

import dev.optime.Codec;
import dev.optime.tools.schedule.Action;
import dev.optime.tools.schedule.Result;
import dev.optime.tools.schedule.Row;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** The client's side of one stream: it turns actions into requests, and replies into results. */
public final class Caller {
  /** Hears how an action ended. */
  public interface Listener {
    /** It went through, or was sent and needs no reply. */
    void done(Result result);

    /** It was refused. Unless it was a commit, the transaction still has to be aborted. */
    void refused(Reply.Failure failure);
  }

  private final Link link;
  private final int stream;
  private final ToIntFunction<String> tableOf;
  private @Nullable Consumer<Reply> awaiting;
  private long commits;
  private int pageRows = Action.Scan.NO_LIMIT;

  Caller(Link link, int stream, ToIntFunction<String> tableOf) {
    this.link = link;
    this.stream = stream;
    this.tableOf = tableOf;
  }

  /** Sets how many rows a scan asks for at a time. */
  public void pageRows(int rows) {
    pageRows = rows;
  }

  /** Sends a request that has no reply. */
  public void send(Request request) {
    link.send(stream, request);
  }

  /** Sends a request, and passes its reply on. */
  public void ask(Request request, Consumer<Reply> then) {
    if (awaiting != null) {
      throw new IllegalStateException("stream " + stream + " still awaits a reply");
    }
    awaiting = then;
    send(request);
  }

  /** Returns the request that asks, on another link, what became of the latest commit. */
  public Request.Resolve inquiry() {
    return new Request.Resolve(link.sessionId(), stream, commits);
  }

  /** Performs an action. One without a reply is done at once, unless {@code flush} is set. */
  public void perform(Action action, boolean flush, Listener listener) {
    if (action instanceof Action.Read read) {
      read(read, listener);
    } else if (action instanceof Action.Scan scan) {
      scan(scan, new ArrayList<>(), listener);
    } else if (action instanceof Action.Commit) {
      call(new Request.Commit(++commits), listener, ok -> listener.done(Result.OK));
    } else {
      send(oneWay(action));
      if (action instanceof Action.Begin begin) {
        declare(begin);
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
    if (action instanceof Action.Begin begin) {
      return new Request.Begin(begin.readOnly(), begin.declared(), 0);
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
      return new Request.Abort();
    }
    throw new IllegalArgumentException("the simulation cannot " + action);
  }

  private static byte[] bytes(String key) {
    return Codec.STRING.encode(key);
  }
}
