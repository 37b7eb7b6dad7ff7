package dev.optime.engine.net;

import dev.optime.engine.link.Join;
import dev.optime.engine.link.LinkCodec;
import dev.optime.engine.shard.Wire;
import dev.optime.wire.FrameReader;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import dev.optime.wire.WireException;
import dev.optime.wire.WireWriter;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.io.IOException;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** This member's end of a link. Its loop owns it. */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write or close ends in channelInactive.
final class LinkSocket extends ChannelInboundHandlerAdapter implements Wire, Socket {

  /** A handshake may wait for a password's turn, and then for the log. */
  private static final long WELCOME_MILLIS = 2L * Join.SILENCE_MILLIS;

  private static final int FLUSH_BYTES = 64 * 1024;

  /** The other end is a member, and its frames are bounded by its own limits. */
  private static final int MAX_FRAME_BYTES = 1 << 30;

  private final Loop loop;
  private final Listener listener;
  private final LongSupplier nowMillis;
  private final BooleanSupplier superseded;
  private final FrameReader input = new FrameReader();
  private final WireWriter output = new WireWriter();
  private final Runnable decode = this::decode;

  private @Nullable Channel channel;
  private boolean connected;
  private boolean welcomed;
  private boolean listening = true;
  private boolean awaitingFlush;
  private boolean closed;
  private long heardMillis;
  private long sentMillis;

  /** Makes one that is lost as soon as {@code superseded} knows of another leader. */
  LinkSocket(Loop loop, Listener listener, LongSupplier nowMillis, BooleanSupplier superseded) {
    this.superseded = superseded;
    this.loop = loop;
    this.listener = listener;
    this.nowMillis = nowMillis;
    this.heardMillis = nowMillis.getAsLong();
    input.limit(MAX_FRAME_BYTES);
    loop.sockets.add(this);
  }

  /** Takes the socket that is being connected, whose pipeline ends with this. */
  void connecting(ChannelFuture connect) {
    channel = connect.channel();
    connect.addListener(
        done -> {
          if (!done.isSuccess()) {
            loop.post(this::lose);
          }
        });
  }

  /** Fails without a socket, for a reason that the listener is told if there is one. */
  void refuse(@Nullable Failure reason) {
    loop.post(
        () -> {
          if (reason != null && !closed) {
            listener.received(Protocol.CONTROL_STREAM, reason);
          }
          lose();
        });
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    loop.post(
        () -> {
          connected = true;
          flush();
        });
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    ByteBuf bytes = (ByteBuf) message;
    try {
      if (!closed) {
        input.feed(bytes.nioBuffer());
      }
    } finally {
      bytes.release();
    }
    loop.batch(decode);
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    if (context.channel().isWritable()) {
      loop.post(listener::drained);
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    loop.post(this::lose);
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    context.close();
    if (cause instanceof Error fault) {
      loop.post(
          () -> {
            throw fault;
          });
    } else if (!(cause instanceof IOException)) {
      LoggerFactory.getLogger(LinkSocket.class)
          .warn("A link to {} failed: {}", context.channel().remoteAddress(), cause.toString());
    }
  }

  @Override
  public void send(int stream, Request request) {
    output.frame(stream, request);
    if (output.size() >= FLUSH_BYTES) {
      write();
    } else if (!awaitingFlush) {
      awaitingFlush = true;
      loop.flushLater(this);
    }
  }

  @Override
  public boolean writable() {
    return channel != null && channel.isWritable();
  }

  @Override
  public void listen(boolean wanted) {
    listening = wanted;
    if (channel != null) {
      channel.config().setAutoRead(wanted);
    }
  }

  @Override
  public void flush() {
    awaitingFlush = false;
    write();
  }

  @Override
  public void tick() {
    input.trim();
    output.trim();
    long now = nowMillis.getAsLong();
    heardMillis = listening ? heardMillis : now;
    if (now - heardMillis > (welcomed ? Join.SILENCE_MILLIS : WELCOME_MILLIS)
        || superseded.getAsBoolean()) {
      lose();
    } else if (welcomed && !closed && now - sentMillis >= Join.HEARTBEAT_MILLIS) {
      sentMillis = now;
      send(Protocol.CONTROL_STREAM, new Request.Ping());
    }
  }

  @Override
  public void endSession() {}

  @Override
  public void close() {
    write();
    drop();
  }

  @Override
  public void drop() {
    closed = true;
    loop.sockets.remove(this);
    if (channel != null) {
      channel.close();
    }
  }

  private void decode() {
    heardMillis = nowMillis.getAsLong();
    try {
      while (!closed && input.next()) {
        Reply reply = input.decode(LinkCodec::reply);
        welcomed |= reply instanceof Reply.Welcome;
        listener.received(input.stream(), reply);
      }
    } catch (WireException violation) {
      lose();
    }
  }

  private void lose() {
    if (!closed) {
      drop();
      listener.lost();
    }
  }

  private void write() {
    if (channel != null && connected && !closed) {
      loop.write(output, channel);
    }
  }
}
