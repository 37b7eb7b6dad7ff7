package dev.optime.engine.net;

import dev.optime.engine.entry.Lane;
import dev.optime.engine.log.Log;
import dev.optime.engine.session.Engine;
import dev.optime.engine.transaction.Worker;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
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
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** The event loops and the listening socket. Whoever starts and stops the server owns it. */
public final class Network {
  private static final long TICK_MILLIS = 50;
  private static final long STOP_TIMEOUT_SECONDS = 10;
  private static final WriteBufferWaterMark UNSENT_BYTES =
      new WriteBufferWaterMark(256 << 10, 1 << 20);
  private static final int MIN_READ_BYTES = 2048;
  private static final int MAX_READ_BYTES = 64 * 1024;

  private final Transport transport = Transport.best();
  private final EventLoopGroup group;
  private final List<Loop> loops = new ArrayList<>();
  private @Nullable Channel listener;

  /** Makes the loops. {@code onFault} hears of an exception that the engine did not expect. */
  public Network(int eventLoops, ThreadFactory threads, Log log, Consumer<Throwable> onFault) {
    group = new MultiThreadIoEventLoopGroup(eventLoops, threads, transport.handlers());
    for (EventExecutor executor : group) {
      loops.add(new Loop((EventLoop) executor, log, onFault));
    }
  }

  /** Returns the lanes to build the engine on. */
  public List<? extends Lane> lanes() {
    return loops;
  }

  /** Serves {@code engine}, and returns the address that it got. */
  @SuppressWarnings("FutureReturnValueIgnored") // A batch reports its own faults.
  public InetSocketAddress listen(Engine engine, InetSocketAddress address, LongSupplier nowMillis)
      throws IOException {
    for (Loop loop : loops) {
      loop.post(() -> worker(engine, loop).tick(nowMillis.getAsLong()));
    }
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
            .childHandler(new Acceptor(engine))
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
    for (Loop loop : loops) {
      Runnable tick =
          () -> {
            worker(engine, loop).tick(nowMillis.getAsLong());
            loop.sockets.forEach(SocketHandler::tick);
          };
      loop.eventLoop.scheduleWithFixedDelay(
          () -> loop.batch(tick), 0, TICK_MILLIS, TimeUnit.MILLISECONDS);
    }
    return (InetSocketAddress) listener.localAddress();
  }

  /** Takes no more work, aborts what is open, and answers the commits that have been decided. */
  public void drain(Engine engine) throws InterruptedException {
    if (listener != null) {
      listener.close().await();
    }
    CountDownLatch answered = new CountDownLatch(loops.size());
    for (Loop loop : loops) {
      Runnable closeSockets =
          () -> {
            loop.sockets.forEach(SocketHandler::close);
            answered.countDown();
          };
      loop.post(
          () -> {
            loop.sockets.forEach(SocketHandler::endSession);
            engine.whenAllDurable(worker(engine, loop), () -> loop.post(closeSockets));
          });
    }
    if (!answered.await(STOP_TIMEOUT_SECONDS, TimeUnit.SECONDS)) {
      halt();
    }
  }

  /** Stops all work at once, so that no client is told anything more. Any thread. */
  public void halt() {
    loops.forEach(Loop::halt);
  }

  /** Closes every socket, and ends the threads. */
  public void close() {
    group.shutdownGracefully(0, STOP_TIMEOUT_SECONDS, TimeUnit.SECONDS).awaitUninterruptibly();
  }

  private Worker worker(Engine engine, Loop loop) {
    return engine.workers().get(loops.indexOf(loop));
  }

  private final class Acceptor extends ChannelInitializer<SocketChannel> {
    private final Engine engine;

    Acceptor(Engine engine) {
      this.engine = engine;
    }

    @Override
    protected void initChannel(SocketChannel channel) {
      Loop loop =
          loops.stream().filter(each -> each.eventLoop.inEventLoop()).findAny().orElseThrow();
      channel.pipeline().addLast(new SocketHandler(engine, worker(engine, loop), loop, channel));
    }
  }
}
