package dev.optime.engine.net;

import dev.optime.engine.session.Conversation;
import dev.optime.engine.session.Peer;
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
final class SocketHandler extends ChannelInboundHandlerAdapter implements Peer, Socket {
  private static final Logger LOGGER = LoggerFactory.getLogger(SocketHandler.class);
  static final long HELLO_TIMEOUT_MILLIS = 10_000;
  static final String HELLO_FIRST = "the first frame must be HELLO, on stream 0";

  /** How long a closing socket is drained, so that unread input does not reset its last reply. */
  private static final long LINGER_MILLIS = 1000;

  /** Replies leave before the end of the batch once there are this many bytes of them. */
  private static final int FLUSH_BYTES = 16 * 1024;

  /** Without a pause, a client's transactions would travel as one convoy, and each side wait. */
  private static final int FRAMES_PER_BREATH = 384;

  /** Fewer bytes hold too few keys to gain from looking ahead. */
  private static final int MIN_PREVIEW_BYTES = 64;

  private final Reception reception;
  private final Loop loop;
  private final SocketChannel channel;
  private final InetAddress client;
  private final FrameReader input = new FrameReader();
  private final WireWriter output = new WireWriter();
  private final Runnable decode = this::decode;

  /** Abandons the handshake, while that is under way. */
  private @Nullable Runnable handshake;

  private @Nullable Conversation session;
  private boolean awaitingFlush;
  private boolean decoding;
  private boolean closing;
  private long heardMillis;

  /** How many of the coming frames the session has seen already. */
  private long previewed;

  /** How long after {@link #heardMillis} the socket is closed, or 0 for never. */
  private long patienceMillis = HELLO_TIMEOUT_MILLIS;

  SocketHandler(Reception reception, Loop loop, SocketChannel channel, InetAddress client) {
    this.reception = reception;
    this.loop = loop;
    this.channel = channel;
    this.client = client;
    this.heardMillis = reception.nowMillis();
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
      heardMillis = reception.nowMillis();
      patienceMillis = LINGER_MILLIS;
      channel.config().setAutoRead(true);
      channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(sent -> Tls.endOutput(channel));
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
    countUnsent();
    if (session != null && !closing) {
      session.tick();
      if (!session.wantsInput() && channel.isWritable()) {
        heard(); // It is the server that is not listening.
      }
    }
    if (patienceMillis > 0 && reception.nowMillis() - heardMillis > patienceMillis) {
      channel.close();
    }
  }

  @Override
  public void drop() {
    closing = true;
    channel.close();
  }

  @Override
  public void endSession() {
    if (session != null) {
      session.end();
    } else if (handshake != null) {
      handshake.run();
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
      for (int frames = 1; wantsInput() && input.next(); frames++) {
        if (--previewed < 0 && session != null && input.buffered() >= MIN_PREVIEW_BYTES) {
          previewed = session.preview(input.ahead());
        }
        dispatch(input.stream(), reception.decode(input));
        loop.settle();
        if (frames % FRAMES_PER_BREATH == 0) {
          loop.breathe();
        }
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
    } else if (stream == Protocol.CONTROL_STREAM) {
      Runnable abandon =
          reception.greet(request, Origins.of(client, Tls.protects(channel)), this, this::serve);
      handshake = session == null ? abandon : null;
    } else {
      throw new WireException(HELLO_FIRST);
    }
  }

  private void serve(Conversation opened, int silenceMillis) {
    session = opened;
    handshake = null; // It has the password.
    input.limit(reception.limits().maxFrameBytes());
    patienceMillis = silenceMillis;
    heard();
  }

  private void heard() {
    if (!closing) {
      heardMillis = reception.nowMillis();
    }
  }

  private void write() {
    if (loop.write(output, channel)) {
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
