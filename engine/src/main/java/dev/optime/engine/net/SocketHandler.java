package dev.optime.engine.net;

import dev.optime.engine.access.Origin;
import dev.optime.engine.session.Engine;
import dev.optime.engine.session.Handshake;
import dev.optime.engine.session.Peer;
import dev.optime.engine.session.Session;
import dev.optime.engine.transaction.Worker;
import dev.optime.wire.FrameReader;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import dev.optime.wire.WireException;
import dev.optime.wire.WireWriter;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.socket.SocketChannel;
import java.io.IOException;
import java.net.InetAddress;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Joins one socket to its session. The socket's event loop owns it. */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write or close ends in channelInactive.
final class SocketHandler extends ChannelInboundHandlerAdapter implements Peer {
  private static final Logger LOGGER = LoggerFactory.getLogger(SocketHandler.class);
  private static final long HELLO_TIMEOUT_MILLIS = 10_000;

  /** How long a closing socket is drained, so that unread input does not reset its last reply. */
  private static final long LINGER_MILLIS = 1000;

  /** Replies leave before the end of the batch once there are this many bytes of them. */
  private static final int FLUSH_BYTES = 64 * 1024;

  private final Engine engine;
  private final Worker worker;
  private final Loop loop;
  private final SocketChannel channel;
  private final InetAddress client;
  private final FrameReader input = new FrameReader();
  private final WireWriter output = new WireWriter();
  private final Runnable decode = this::decode;

  private @Nullable Handshake handshake;
  private @Nullable Session session;
  private boolean awaitingFlush;
  private boolean decoding;
  private boolean closing;
  private long heardMillis;

  /** How long after {@link #heardMillis} the socket is closed, or 0 for never. */
  private long patienceMillis = HELLO_TIMEOUT_MILLIS;

  SocketHandler(
      Engine engine, Worker worker, Loop loop, SocketChannel channel, InetAddress client) {
    this.engine = engine;
    this.worker = worker;
    this.loop = loop;
    this.channel = channel;
    this.client = client;
    this.heardMillis = worker.nowMillis();
    loop.sockets.add(this);
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    ByteBuf bytes = (ByteBuf) message;
    try {
      if (!closing) {
        input.feed(bytes.nioBuffer());
      }
    } finally {
      bytes.release();
    }
    loop.batch(decode);
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    if (channel.isWritable()) {
      loop.batch(
          () -> {
            heard();
            if (session != null) {
              session.drained();
            }
            resumeInput();
          });
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    loop.batch(
        () -> {
          closing = true;
          loop.sockets.remove(this);
          endSession();
        });
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    channel.close();
    if (cause instanceof Error fault) {
      loop.batch(
          () -> {
            throw fault;
          });
    } else if (cause.getCause() instanceof SSLException failure) {
      LOGGER.debug("TLS with {} failed: {}", channel.remoteAddress(), failure.getMessage());
    } else if (!(cause instanceof IOException)) {
      // The engine's own faults never come this way, so only this socket is affected.
      LOGGER.warn("Closed a socket that failed", cause);
    }
  }

  @Override
  public void send(int stream, Reply reply) {
    if (closing) {
      return;
    }
    output.frame(stream, reply);
    if (output.size() >= FLUSH_BYTES) {
      write();
    } else if (!awaitingFlush) {
      awaitingFlush = true;
      loop.flushLater(this);
    }
  }

  @Override
  public boolean writable() {
    return channel.isWritable();
  }

  @Override
  public void resumeInput() {
    loop.post(decode);
  }

  @Override
  public void close() {
    if (!closing) {
      write();
      closing = true;
      heardMillis = worker.nowMillis();
      patienceMillis = LINGER_MILLIS;
      channel.config().setAutoRead(true);
      channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(sent -> Tls.endOutput(channel));
    }
  }

  void flush() {
    awaitingFlush = false;
    write();
  }

  void tick() {
    input.trim();
    output.trim();
    countUnsent();
    if (session != null && !closing) {
      session.tick();
      if (!session.wantsInput() && channel.isWritable()) {
        heard(); // It is the server that is not listening.
      }
    }
    if (patienceMillis > 0 && worker.nowMillis() - heardMillis > patienceMillis) {
      channel.close();
    }
  }

  /** Closes the socket at once, without the replies that it has not sent. */
  void drop() {
    closing = true;
    channel.close();
  }

  void endSession() {
    if (session != null) {
      session.end();
    } else if (handshake != null) {
      handshake.abandon();
    }
  }

  private void decode() {
    if (decoding) {
      return; // Posted by resumeInput, and run by the settling below.
    }
    decoding = true;
    if (session != null) {
      heard();
    }
    try {
      while (wantsInput() && input.next()) {
        dispatch(input.stream(), input.request());
        loop.settle();
      }
      if (session != null && wantsInput()) {
        session.backlog().holdPartialFrame(input.buffered());
      }
    } catch (WireException violation) {
      input.discard();
      endSession();
      send(
          Protocol.CONTROL_STREAM,
          new Reply.Failure(violation.code(), String.valueOf(violation.getMessage())));
      close();
    }
    decoding = false;
    boolean read = closing || wantsInput();
    if (read != channel.config().isAutoRead()) {
      channel.config().setAutoRead(read);
    }
  }

  private boolean wantsInput() {
    return !closing
        && channel.isWritable()
        && (session == null ? handshake == null : session.wantsInput());
  }

  private void dispatch(int stream, Request request) {
    if (session != null) {
      session.receive(stream, request, input.frameBytes());
    } else if (request instanceof Request.Hello hello && stream == Protocol.CONTROL_STREAM) {
      Origin origin = Origins.of(client, Tls.protects(channel));
      handshake = new Handshake(engine, worker, hello, origin, this);
      int silenceMillis = hello.silenceMillis();
      handshake.start(opened -> serve(opened, silenceMillis));
    } else {
      throw new WireException("the first frame must be HELLO, on stream 0");
    }
  }

  private void serve(Session opened, int silenceMillis) {
    session = opened;
    handshake = null; // It has the password.
    input.limit(engine.limits().maxFrameBytes());
    patienceMillis = silenceMillis;
    heard();
  }

  private void heard() {
    if (!closing) {
      heardMillis = worker.nowMillis();
    }
  }

  private void write() {
    if (output.size() > 0) {
      ByteBuf bytes = channel.alloc().directBuffer(output.size());
      bytes.writeBytes(output.array(), 0, output.size());
      output.clear();
      channel.writeAndFlush(bytes, channel.voidPromise());
      countUnsent();
    }
  }

  /** Closes the socket if the replies that it does not take leave no room for those of others. */
  private void countUnsent() {
    ChannelOutboundBuffer unsent = channel.unsafe().outboundBuffer();
    if (session != null
        && unsent != null
        && !session.backlog().holdReplies(unsent.totalPendingWriteBytes())) {
      channel.close();
    }
  }
}
