package dev.optime.engine.net;

import dev.optime.engine.link.Join;
import dev.optime.wire.Protocol;
import dev.optime.wire.WireException;
import dev.optime.wire.WireReader;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.codec.ByteToMessageDecoder;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;

/**
 * Looks at the start of a socket's first frame, to tell a link from a client, and then gives way to
 * the handler for it. The socket's event loop owns it.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Nothing depends on how a close ends.
final class Sorter extends ByteToMessageDecoder {
  /** Stands for a client where a link has its shard. */
  static final int CLIENT = -1;

  /** A link's length, opcode, stream and shard take no more. */
  private static final int PEEK_BYTES = 6;

  private final IntFunction<ChannelHandler> handlers;
  private final Future<?> timeout;

  Sorter(SocketChannel channel, IntFunction<ChannelHandler> handlers) {
    this.handlers = handlers;
    Runnable close = channel::close;
    this.timeout =
        channel
            .eventLoop()
            .schedule(close, SocketHandler.HELLO_TIMEOUT_MILLIS, TimeUnit.MILLISECONDS);
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
    byte[] start =
        ByteBufUtil.getBytes(in, in.readerIndex(), Math.min(in.readableBytes(), PEEK_BYTES));
    WireReader frame = new WireReader(start, 0, start.length);
    int shard;
    try {
      long length = frame.varint();
      boolean link =
          length > 0
              && length <= Protocol.MAX_HANDSHAKE_FRAME_BYTES
              && frame.u8() == Join.OPCODE
              && frame.varint() == Protocol.CONTROL_STREAM;
      shard = link ? frame.varint31() : CLIENT;
    } catch (WireException cutOrMalformed) {
      if (start.length < PEEK_BYTES) {
        return;
      }
      shard = CLIENT; // Whose handler says what is wrong with it.
    }
    timeout.cancel(false);
    context.pipeline().addAfter(context.name(), null, handlers.apply(shard));
    context.pipeline().remove(this);
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    context.close();
  }
}
