package dev.optime.engine.net;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.optime.engine.access.Origin;
import dev.optime.engine.link.Join;
import dev.optime.engine.link.LinkCodec;
import dev.optime.engine.session.Conversation;
import dev.optime.engine.session.Engine;
import dev.optime.engine.session.Handshake;
import dev.optime.engine.session.Peer;
import dev.optime.engine.shard.Gateway;
import dev.optime.engine.shard.Router;
import dev.optime.engine.transaction.Limits;
import dev.optime.engine.transaction.Worker;
import dev.optime.wire.FrameReader;
import dev.optime.wire.Request;
import dev.optime.wire.WireException;
import java.security.MessageDigest;
import java.util.function.ObjIntConsumer;

/** What the sockets of one loop are for: it turns a first request into a conversation. */
interface Reception {
  Limits limits();

  /** Returns the loop's time. */
  long nowMillis();

  default Request decode(FrameReader input) {
    return input.request();
  }

  /**
   * Starts a handshake, and returns what abandons it.
   *
   * @param then takes the conversation, and how long its peer may be silent
   * @throws WireException if the peer is refused at once
   */
  Runnable greet(Request first, Origin origin, Peer peer, ObjIntConsumer<Conversation> then);

  private static Request.Hello hello(Request first) {
    if (first instanceof Request.Hello hello) {
      return hello;
    }
    throw new WireException(SocketHandler.HELLO_FIRST);
  }

  /** For the clients of an engine that has all the data. */
  record Clients(Engine engine, Worker worker) implements Reception {
    @Override
    public Limits limits() {
      return engine.limits();
    }

    @Override
    public long nowMillis() {
      return worker.nowMillis();
    }

    @Override
    public Runnable greet(
        Request first, Origin origin, Peer peer, ObjIntConsumer<Conversation> then) {
      Request.Hello hello = hello(first);
      Handshake handshake = new Handshake(engine, worker, hello, origin, peer);
      handshake.start(session -> then.accept(session, hello.silenceMillis()));
      return handshake::abandon;
    }
  }

  /** For the links to one shard, which must show this member's ticket. */
  record Links(Engine engine, Worker worker, String ticket) implements Reception {
    @Override
    public Limits limits() {
      return engine.limits();
    }

    @Override
    public long nowMillis() {
      return worker.nowMillis();
    }

    @Override
    public Request decode(FrameReader input) {
      return input.decode(LinkCodec::request);
    }

    @Override
    public Runnable greet(
        Request first, Origin origin, Peer peer, ObjIntConsumer<Conversation> then) {
      if (!(first instanceof Join join)
          || !MessageDigest.isEqual(ticket.getBytes(UTF_8), join.ticket().getBytes(UTF_8))) {
        peer.close(); // Without an error, since a member's ticket may only be out of date.
        return () -> {};
      }
      Handshake handshake = new Handshake(engine, worker, join, peer);
      handshake.start(session -> then.accept(session, Join.SILENCE_MILLIS));
      return handshake::abandon;
    }

    @Override
    public String toString() {
      return "Links";
    }
  }

  /** For the clients of a sharded cluster. */
  record Routers(Gateway gateway) implements Reception {
    @Override
    public Limits limits() {
      return gateway.limits();
    }

    @Override
    public long nowMillis() {
      return gateway.nowMillis().getAsLong();
    }

    @Override
    public Runnable greet(
        Request first, Origin origin, Peer peer, ObjIntConsumer<Conversation> then) {
      Request.Hello hello = hello(first);
      then.accept(new Router(gateway, hello, origin, peer), hello.silenceMillis());
      return () -> {};
    }
  }
}
