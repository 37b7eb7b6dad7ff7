package dev.optime.engine.net;

import dev.optime.engine.link.Join;
import dev.optime.engine.shard.Wire;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply.Failure;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.socket.SocketChannel;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Opens the links of one loop. */
record LinkDialer(
    Loop loop, Bootstrap template, Directory directory, @Nullable Tls tls, LongSupplier nowMillis)
    implements Wire.Dialer {
  @Override
  public Wire dial(Join join, Wire.Listener listener) {
    Directory.Address leader = directory.leaderOf(join.shard());
    BooleanSupplier superseded =
        () -> {
          Directory.Address now = directory.leaderOf(join.shard());
          return now != null && !now.equals(leader);
        };
    LinkSocket socket = new LinkSocket(loop, listener, nowMillis, superseded);
    if (leader == null) {
      socket.refuse(null);
      return socket;
    }
    Failure exposed = Origins.of(leader.socket().getAddress(), tls != null).passwordRefusal();
    if (exposed != null && !join.hello().password().isEmpty()) {
      socket.refuse(exposed);
      return socket;
    }
    socket.send(Protocol.CONTROL_STREAM, join.with(leader.ticket()));
    ChannelInitializer<SocketChannel> pipeline =
        new ChannelInitializer<>() {
          @Override
          protected void initChannel(SocketChannel channel) {
            if (tls != null) {
              channel
                  .pipeline()
                  .addLast(tls.memberHandler(channel, leader.host(), leader.socket().getPort()));
            }
            channel.pipeline().addLast(socket);
          }
        };
    socket.connecting(template.clone(loop.eventLoop).handler(pipeline).connect(leader.socket()));
    return socket;
  }
}
