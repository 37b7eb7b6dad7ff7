package dev.optime.engine.net;

import dev.optime.ErrorCode;
import dev.optime.engine.link.Join;
import dev.optime.wire.Reply;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.socket.SocketChannel;
import io.netty.util.concurrent.EventExecutor;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The event loops and the listening socket. Whoever starts and stops the server owns it. */
public final class Network {

  private static final long STOP_TIMEOUT_SECONDS = 10;
  private static final WriteBufferWaterMark UNSENT_BYTES =
      new WriteBufferWaterMark(256 << 10, 1 << 20);

  /** How many sockets past the limit are told so at a time. More are only closed. */
  private static final int MAX_SURPLUS_SOCKETS = 1024;

  private static final int MIN_READ_BYTES = 2048;
  private static final int MAX_READ_BYTES = 64 * 1024;

  private final Transport transport = Transport.best();
  private final EventLoopGroup group;
  private final Admission admission;
  private final AtomicInteger sockets = new AtomicInteger();
  private final AtomicInteger surplus = new AtomicInteger();
  private final Supplier<Reply> absence;

  /** By shard. A server that has all the data has it as shard 0. */
  private final Map<Integer, Service> engines = new ConcurrentHashMap<>();

  private volatile @Nullable Service routers;
  private @Nullable Channel listener;

  /** Makes the loops. {@code absence} answers a handshake while no engine is being served. */
  public Network(
      int eventLoops, ThreadFactory threads, Admission admission, Supplier<Reply> absence) {
    this.group = new MultiThreadIoEventLoopGroup(eventLoops, threads, transport.handlers());
    this.admission = admission;
    this.absence = absence;
  }

  /**
   * Makes lanes, which run {@code afterBatch} before they send replies. {@code onFault} hears of an
   * exception that it did not expect.
   */
  public Service newService(Runnable afterBatch, Consumer<Throwable> onFault) {
    List<Loop> loops = new ArrayList<>();
    for (EventExecutor executor : group) {
      loops.add(new Loop((EventLoop) executor, afterBatch, onFault));
    }
    Bootstrap links =
        new Bootstrap()
            .channel(transport.socket())
            .option(ChannelOption.TCP_NODELAY, true)
            .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, Join.SILENCE_MILLIS)
            .option(ChannelOption.WRITE_BUFFER_WATER_MARK, UNSENT_BYTES);
    return new Service(loops, links, admission.tls());
  }

  /** Gives a shard's new sockets to a service that has started, until that is halted. */
  public void serve(int shard, Service service) {
    engines.put(shard, service);
  }

  /** Refuses a shard's new sockets. Any thread. */
  public void serveNothing(int shard) {
    engines.remove(shard);
  }

  /** Gives clients to a service of routers, so that only links reach the engines. */
  public void route(Service service) {
    routers = service;
  }

  /** Returns how many sockets count towards {@code maxSockets}. Any thread. */
  public int openSockets() {
    return sockets.get();
  }

  /** Starts to listen, and returns the address that it got. */
  public InetSocketAddress listen(InetSocketAddress address) throws IOException {
    ChannelFuture bound =
        new ServerBootstrap()
            .group(group)
            .channel(transport.listener())
            .option(ChannelOption.SO_REUSEADDR, true)
            .childOption(ChannelOption.TCP_NODELAY, true)
            .childOption(ChannelOption.SO_KEEPALIVE, true)
            .childOption(ChannelOption.WRITE_BUFFER_WATER_MARK, UNSENT_BYTES)
            .childOption(
                ChannelOption.RECVBUF_ALLOCATOR,
                new AdaptiveRecvByteBufAllocator(MIN_READ_BYTES, MIN_READ_BYTES, MAX_READ_BYTES))
            .childHandler(new Acceptor())
            .bind(address)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      String cause = String.valueOf(bound.cause().getMessage());
      // The native transports report this only in words.
      String reason = cause.contains("in use") ? "the port is already in use" : cause;
      throw new IOException(
          "cannot listen on " + address.getHostString() + ":" + address.getPort() + ": " + reason,
          bound.cause());
    }
    listener = bound.channel();
    return (InetSocketAddress) listener.localAddress();
  }

  /** Accepts no more sockets. */
  public void stopListening() {
    if (listener != null) {
      listener.close().awaitUninterruptibly();
    }
  }

  /** Closes every socket, and ends the threads. */
  public void close() {
    group.shutdownGracefully(0, STOP_TIMEOUT_SECONDS, TimeUnit.SECONDS).awaitUninterruptibly();
  }

  private final class Acceptor extends ChannelInitializer<SocketChannel> {
    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // Nothing depends on how a close ends.
    protected void initChannel(SocketChannel channel) {
      InetSocketAddress client = channel.remoteAddress();
      boolean admitted = count(channel, sockets, admission.maxSockets());
      if (client == null || !(admitted || count(channel, surplus, MAX_SURPLUS_SOCKETS))) {
        channel.close();
        return;
      }
      Tls tls = admission.tls();
      if (tls != null) {
        channel.pipeline().addLast(tls.handler(channel));
      }
      Service routing = routers;
      if (!admitted) {
        Reply full =
            new Reply.Failure(
                ErrorCode.TOO_MANY_SOCKETS,
                "the server has maxSockets, " + admission.maxSockets() + ", open");
        channel.pipeline().addLast(new Refuser(channel, () -> full));
      } else if (routing == null) {
        channel.pipeline().addLast(handler(engines.get(0), channel, client));
      } else {
        channel
            .pipeline()
            .addLast(
                new Sorter(
                    channel,
                    shard ->
                        handler(
                            shard == Sorter.CLIENT ? routing : engines.get(shard),
                            channel,
                            client)));
      }
    }

    private ChannelHandler handler(
        @Nullable Service service, SocketChannel channel, InetSocketAddress client) {
      ChannelHandler handler =
          service == null ? null : service.handler(channel, client.getAddress());
      return handler != null ? handler : new Refuser(channel, absence);
    }

    /** Counts a socket until it closes, unless that would pass {@code max}. */
    private static boolean count(SocketChannel channel, AtomicInteger counter, int max) {
      if (counter.getAndUpdate(open -> Math.min(open + 1, max)) == max) {
        return false;
      }
      channel.closeFuture().addListener(closed -> counter.decrementAndGet());
      return true;
    }
  }
}
