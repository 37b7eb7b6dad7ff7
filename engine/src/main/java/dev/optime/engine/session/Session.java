package dev.optime.engine.session;

import dev.optime.Admin.DatabaseInfo;
import dev.optime.ErrorCode;
import dev.optime.engine.access.Origin;
import dev.optime.engine.access.Right;
import dev.optime.engine.catalog.Database;
import dev.optime.engine.link.LinkReply;
import dev.optime.engine.link.Query;
import dev.optime.engine.transaction.Handler;
import dev.optime.engine.transaction.Limits;
import dev.optime.engine.transaction.Receipt;
import dev.optime.engine.transaction.Worker;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.FrameReader;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import dev.optime.wire.WireException;
import java.util.ArrayDeque;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One client's streams and table handles, from its handshake on. Its worker's lane owns it. */
public final class Session implements Conversation {
  private static final Reply OK = new Reply.Ok();

  /** For the request {@code CANCEL}. */
  public static final Failure CANCELLED =
      new Failure(ErrorCode.CANCELLED, "cancelled by the client");

  static final Failure CLOSED = new Failure(ErrorCode.CANCELLED, "the socket has closed");

  /** For queues that stand still at their limit. */
  public static final Failure OVERLOADED =
      new Failure(ErrorCode.OVERLOADED, "too many requests are queued behind one that is waiting");

  final Worker worker;
  final Limits limits;
  final Bindings bindings;
  final Backlog backlog;
  final Room room;
  final Database database;
  final Permit permit;
  final Origin origin;
  final BackupJob backup;

  /** Null unless the socket is a link. */
  final @Nullable Liaison liaison;

  private final Engine engine;
  private final Peer peer;
  private final Outcomes.Ledger ledger;

  private final Numbered<Stream> streams = new Numbered<>();

  /** At most one reply of each stream. */
  private final ArrayDeque<Runnable> awaitingRoom = new ArrayDeque<>();

  private boolean welcomed;
  private boolean ended;

  Session(
      Engine engine,
      Worker worker,
      Database database,
      Permit permit,
      Origin origin,
      Peer peer,
      long id) {
    this.engine = engine;
    this.worker = worker;
    this.database = database;
    this.permit = permit;
    this.origin = origin;
    this.peer = peer;
    this.limits = engine.limits();
    this.bindings = new Bindings(engine.catalog, database, limits.maxTables());
    this.room = engine.room;
    this.backlog = new Backlog(room, peer::resumeInput);
    this.backup = new BackupJob(engine.parts, worker);
    this.ledger = engine.outcomes.open(this, id, permit.user());
    this.liaison = engine.role == null ? null : new Liaison(engine, engine.role, this);
  }

  @Override
  public Backlog backlog() {
    return backlog;
  }

  @Override
  public boolean wantsInput() {
    return welcomed && !ended && !backlog.full();
  }

  @Override
  public void receive(int stream, Request request, int frameBytes) {
    Checks.stream(stream, request, limits);
    if (stream == Protocol.CONTROL_STREAM) {
      control(request);
    } else if (request instanceof Request.Cancel) {
      stream(stream).cancel(CANCELLED);
    } else {
      if (request instanceof Request.OnTable onTable) {
        bindings.get(onTable.table());
      }
      stream(stream).submit(request, frameBytes);
    }
  }

  @Override
  public int preview(FrameReader ahead) {
    return Lookahead.run(ahead, bindings, worker.prefetch);
  }

  @Override
  public void drained() {
    while (!awaitingRoom.isEmpty() && peer.writable()) {
      awaitingRoom.remove().run();
    }
  }

  @Override
  public void tick() {
    backup.tick(liaison == null); // A router's backup waits for its turn, and the router times it.
    if (liaison != null) {
      liaison.tick();
    }
    if (peer.writable() && backlog.checkStuck()) {
      for (Stream stream : streams) {
        if (stream.hasQueue()) {
          stream.cancel(OVERLOADED);
        }
      }
    }
  }

  /** Aborts its open transactions and starts no more. Decided commits are still answered. */
  @Override
  public void end() {
    end(true);
  }

  long id() {
    return ledger.id;
  }

  void welcome(long capabilities) {
    welcomed = true;
    if (liaison != null) {
      peer.send(Protocol.CONTROL_STREAM, new LinkReply.Admitted(permit.right(), liaison.epoch()));
    }
    peer.send(
        Protocol.CONTROL_STREAM,
        new Reply.Welcome(
            Protocol.VERSION,
            capabilities,
            ledger.id,
            limits.maxFrameBytes(),
            limits.maxKeyBytes(),
            limits.maxValueBytes(),
            limits.maxStreams(),
            limits.maxTables(),
            limits.maxNesting()));
    peer.resumeInput();
  }

  /** Applies a change of users: it aborts what has lost its right, or closes the socket. */
  void review() {
    if (ended) {
      return;
    }
    Right before = permit.right();
    Failure eviction = permit.renew();
    // A router has vouched for the old right to the other shards, so it has to start again.
    if (eviction == null && (liaison == null || permit.right() == before)) {
      streams.forEach(Stream::review);
      return;
    }
    end();
    Runnable close =
        () -> {
          if (eviction != null) {
            peer.send(Protocol.CONTROL_STREAM, eviction);
          }
          peer.close();
        };
    // Its decided commits are answered first, since it could not log in to ask about them.
    engine.whenAllAnswered(worker, close);
  }

  /** Closes it, and then runs {@code then} on its lane. Any thread. */
  void fence(Runnable then) {
    worker
        .lane()
        .post(
            () -> {
              end();
              peer.close();
              then.run();
            });
  }

  Handler begin(Stream stream, Request.Begin begin) {
    return new Handler(worker, stream, database, begin);
  }

  void command(AdminRequest.Command command, Consumer<Reply> then) {
    engine.command(this, command.words(), then);
  }

  /** Lists the databases on which it has a grant, of which there are no more than fill a page. */
  void listGranted(String after, Consumer<Reply> then) {
    List<DatabaseInfo> granted =
        engine.catalog.listDatabases(after, Integer.MAX_VALUE).stream()
            .filter(each -> permit.sees(each.name()))
            .toList();
    engine.whenAllDurable(worker, () -> then.accept(new Reply.Databases(false, granted)));
  }

  AdminJob adminJob(Consumer<Reply> then) {
    return new AdminJob(engine, worker, database, then);
  }

  void prepare(Handler handler, String id, Receipt receipt) {
    engine.prepared.prepare(handler, id, receipt);
  }

  Outcomes.LastCommit lastCommit(int stream) {
    return ledger.of(stream);
  }

  void resolve(Request.Resolve resolve, Consumer<Reply> then) {
    Failure denial = permit.resolveRefusal(engine.outcomes.owner(resolve.session()));
    if (denial != null) {
      then.accept(denial);
      return;
    }
    engine.outcomes.resolve(
        resolve.session(),
        resolve.stream(),
        resolve.number(),
        outcome ->
            worker.lane().post(() -> engine.whenAllEffective(worker, () -> then.accept(outcome))));
  }

  boolean writable() {
    return peer.writable();
  }

  /** Keeps a reply until there is room for it, or closes the socket if it keeps too many. */
  void whenWritable(Reply reply, Consumer<Reply> send) {
    long bytes = Paging.weigh(reply);
    awaitingRoom.add(
        () -> {
          backlog.parkReply(-bytes);
          send.accept(reply);
        });
    if (!backlog.parkReply(bytes)) {
      fence(() -> {});
    }
  }

  void send(int stream, Reply reply) {
    peer.send(stream, reply);
  }

  /** Sends one frame of a reply, and returns what is left of it. */
  @Nullable Reply sendFrame(int stream, Reply reply) {
    if (liaison != null && liaison.dismissIfOutdated()) {
      return null;
    }
    // A transaction that the end aborted needs no answer: the closing socket says it all.
    return CLOSED.equals(reply) ? null : Paging.sendFrame(peer, stream, reply);
  }

  private void control(Request request) {
    if (request instanceof Request.Bind bind) {
      bindings.bind(bind);
    } else if (request instanceof Query.Call call && liaison != null) {
      liaison.call(call);
    } else if (request instanceof Request.Ping) {
      peer.send(Protocol.CONTROL_STREAM, OK);
    } else if (request instanceof Request.Goodbye) {
      end(false);
      peer.close();
    } else {
      throw new WireException("a second HELLO");
    }
  }

  Stream stream(int id) {
    Stream stream = streams.get(id);
    if (stream == null) {
      stream = new Stream(engine, this, id);
      streams.put(id, stream);
    }
    return stream;
  }

  private void end(boolean mayAsk) {
    if (ended) {
      return;
    }
    ended = true;
    streams.forEach(stream -> stream.close(CLOSED));
    awaitingRoom.clear();
    backlog.close();
    bindings.close();
    backup.close();
    if (liaison != null) {
      liaison.close();
    }
    engine.outcomes.end(ledger, mayAsk);
  }
}
