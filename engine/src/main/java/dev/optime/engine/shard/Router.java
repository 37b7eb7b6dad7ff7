package dev.optime.engine.shard;

import static java.util.Objects.requireNonNull;

import dev.optime.engine.access.Origin;
import dev.optime.engine.access.Right;
import dev.optime.engine.entry.BranchId;
import dev.optime.engine.link.Join;
import dev.optime.engine.link.LinkReply;
import dev.optime.engine.link.Query;
import dev.optime.engine.session.Backlog;
import dev.optime.engine.session.Checks;
import dev.optime.engine.session.Conversation;
import dev.optime.engine.session.Numbered;
import dev.optime.engine.session.Paging;
import dev.optime.engine.session.Peer;
import dev.optime.engine.session.Session;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import dev.optime.wire.WireException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One client's session with a sharded cluster. It is a session of the same id on every shard, and
 * ends when any of those does. The client then asks about its commits, as after any lost socket.
 * The socket's lane owns it.
 */
public final class Router implements Conversation, Link.Owner {
  private static final long IDLE_CHECK_MILLIS = 1000;

  final Gateway gateway;
  final List<Integer> shards;
  final Cuts cuts = new Cuts(this);
  final ShardedBackup backup = new ShardedBackup(this);

  private final Request.Hello hello;
  private final Peer peer;
  private final Backlog backlog;
  private final List<Link> links = new ArrayList<>();
  private final Numbered<Route> routes = new Numbered<>();
  private final BitSet handles = new BitSet();

  /** At most one reply of each stream. */
  private final ArrayDeque<Runnable> awaitingRoom = new ArrayDeque<>();

  private Reply.@Nullable Welcome welcome;

  private int unwelcomed;
  private long lastSerial;
  private long nextIdleCheckMillis;
  private long sentMillis;
  private boolean listening = true;
  private boolean ended;

  /**
   * Starts the handshake. The first shard checks the login, and the router vouches for it to the
   * rest.
   */
  public Router(Gateway gateway, Request.Hello hello, Origin origin, Peer peer) {
    this.gateway = gateway;
    this.shards = IntStream.range(0, gateway.shards()).boxed().toList();
    this.hello = hello;
    this.peer = peer;
    this.backlog = new Backlog(gateway.room(), peer::resumeInput);
    this.unwelcomed = shards.size();
    links.add(new Link(gateway.dialer(), new Join(0, "", hello, origin, 0, null), this));
  }

  @Override
  public Backlog backlog() {
    return backlog;
  }

  @Override
  public boolean wantsInput() {
    if (unwelcomed > 0 || ended || backlog.full()) {
      return false;
    }
    for (Link link : links) {
      if (!link.wire.writable()) {
        return false;
      }
    }
    return true;
  }

  @Override
  public void receive(int stream, Request request, int frameBytes) {
    Checks.stream(stream, request, gateway.limits());
    if (stream == Protocol.CONTROL_STREAM) {
      control(request);
    } else if (request instanceof Request.Cancel) {
      route(stream).cancel(Session.CANCELLED);
    } else if (request instanceof Request.OnTable onTable && !handles.get(onTable.table())) {
      throw Checks.unbound(onTable.table());
    } else {
      route(stream).submit(request, frameBytes);
    }
  }

  /** Hears that the client, or one of the links, has room again. */
  @Override
  public void drained() {
    while (!awaitingRoom.isEmpty() && peer.writable()) {
      awaitingRoom.remove().run();
    }
    listen(awaitingRoom.isEmpty());
    peer.resumeInput();
  }

  @Override
  public void tick() {
    // The links go unread while the client takes nothing, and a commit may be half done on them.
    if (!listening && nowMillis() - sentMillis > Join.SILENCE_MILLIS) {
      close();
      return;
    }
    cuts.tick();
    backup.tick();
    if (peer.writable() && backlog.checkStuck()) {
      routes.forEach(Route::shed);
    }
    if (nowMillis() >= nextIdleCheckMillis) {
      nextIdleCheckMillis =
          nowMillis() + Math.min(IDLE_CHECK_MILLIS, gateway.limits().idleTimeoutMillis() / 4);
      routes.forEach(Route::abortIfIdle);
    }
  }

  /** Closes the links, whose shards then abort what is open and settle what is in doubt. */
  @Override
  public void end() {
    ended = true;
    links.forEach(Link::close);
    awaitingRoom.clear();
    backlog.close();
  }

  @Override
  public void welcomed(Link link, Reply.Welcome first) {
    if (link.shard == 0) {
      welcome = first;

      for (int shard = 1; shard < gateway.shards(); shard++) {
        links.add(
            new Link(
                gateway.dialer(),
                Join.vouched(shard, hello.database(), hello.user(), first.session(), right()),
                this));
      }
    }
    if (--unwelcomed == 0) {
      Query epochs = new Query.Epochs(links.stream().map(each -> each.admitted.epoch()).toList());
      links.forEach(each -> each.call(epochs, taken -> {}));
      peer.send(Protocol.CONTROL_STREAM, requireNonNull(welcome));
      peer.resumeInput();
    }
  }

  @Override
  public void lost(Link link, @Nullable Failure reason) {
    if (reason != null && (unwelcomed == 0 || link.shard == 0)) {
      peer.send(Protocol.CONTROL_STREAM, reason);
    } else if (unwelcomed > 0) {
      peer.send(Protocol.CONTROL_STREAM, new Reply.Redirect("")); // A shard has no leader yet.
    }
    close();
  }

  @Override
  public void aborted(LinkReply.Aborted news) {
    route(news.stream()).branchFailed(news.serial(), news.reason());
  }

  void close() {
    end();
    peer.close();
  }

  Link link(int shard) {
    return links.get(shard);
  }

  Right right() {
    return link(0).admitted.right();
  }

  BranchId nextId() {
    return new BranchId(requireNonNull(welcome).session(), ++lastSerial);
  }

  long nowMillis() {
    return gateway.nowMillis().getAsLong();
  }

  boolean ended() {
    return ended;
  }

  /** Sends a reply as the client has room for it, and then runs {@code sent}. */
  void send(int stream, Reply reply, Runnable sent) {
    Reply rest = reply;
    while (rest != null) {
      if (!peer.writable()) {
        Reply unsent = rest;
        awaitingRoom.add(() -> send(stream, unsent, sent));
        listen(false);
        return;
      }
      rest = Paging.sendFrame(peer, stream, rest);
      sentMillis = nowMillis();
    }
    sent.run();
  }

  private void listen(boolean wanted) {
    if (listening != wanted) {
      listening = wanted;
      sentMillis = nowMillis();
      links.forEach(link -> link.wire.listen(wanted));
    }
  }

  private void control(Request request) {
    if (request instanceof Request.Bind bind) {
      Checks.handle(bind.table(), handles.get(bind.table()), gateway.limits().maxTables());
      handles.set(bind.table());
      links.forEach(link -> link.tell(Protocol.CONTROL_STREAM, bind));
    } else if (request instanceof Request.Ping) {
      peer.send(Protocol.CONTROL_STREAM, new Reply.Ok());
    } else if (request instanceof Request.Goodbye) {
      links.forEach(link -> link.tell(Protocol.CONTROL_STREAM, request));
      close();
    } else {
      throw new WireException("a second HELLO");
    }
  }

  private Route route(int id) {
    Route route = routes.get(id);
    if (route == null) {
      route = new Route(this, id);
      routes.put(id, route);
    }
    return route;
  }
}
