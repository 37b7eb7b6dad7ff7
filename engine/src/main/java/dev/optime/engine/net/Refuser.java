package dev.optime.engine.net;

import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.WireWriter;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.SocketChannel;
import io.netty.util.ReferenceCountUtil;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Answers a handshake with the reason why it cannot be served. The socket's event loop owns it. */
@SuppressWarnings("FutureReturnValueIgnored") // Whatever fails, the socket is closed in time.
final class Refuser extends ChannelInboundHandlerAdapter {
  private static final long LIFE_MILLIS = 3000;

  private final SocketChannel channel;
  private final Supplier<Reply> reason;
  private boolean answered;

  Refuser(SocketChannel channel, Supplier<Reply> reason) {
    this.channel = channel;
    this.reason = reason;
    channel.eventLoop().schedule(() -> channel.close(), LIFE_MILLIS, TimeUnit.MILLISECONDS);
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    ReferenceCountUtil.release(message);
    if (!answered) {
      answered = true;
      WireWriter frame = new WireWriter();
      frame.frame(Protocol.CONTROL_STREAM, reason.get());
      // Closing with input unread would reset the socket, and could take the answer along.
      channel
          .writeAndFlush(Unpooled.wrappedBuffer(frame.array(), 0, frame.size()))
          .addListener(sent -> Tls.endOutput(channel));
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    channel.close();
  }
}
