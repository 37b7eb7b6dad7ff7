package dev.optime.engine.net;

import dev.optime.engine.entry.Lane;
import dev.optime.engine.session.Engine;
import dev.optime.engine.transaction.Worker;
import io.netty.channel.ChannelHandler;
import io.netty.channel.socket.SocketChannel;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongSupplier;

/**
 * One engine's use of the event loops, and its sockets. They end together, while the {@link
 * Network} goes on listening. Whoever starts and ends the engine owns it.
 */
public final class Service {
  private static final long TICK_MILLIS = 50;
  private static final long STOP_TIMEOUT_SECONDS = 10;

  private final List<Loop> loops;
  private final List<Future<?>> ticks = new ArrayList<>();

  /** Opens once there is nothing left for {@link #drain} to wait for. */
  private final CountDownLatch over = new CountDownLatch(1);

  Service(List<Loop> loops) {
    this.loops = loops;
  }

  /** Returns the lanes to build the engine on. */
  public List<? extends Lane> lanes() {
    return loops;
  }

  /** Starts to tell {@code engine} the time. */
  public void start(Engine engine, LongSupplier nowMillis) {
    for (Loop loop : loops) {
      Runnable tick =
          () -> {
            worker(engine, loop).tick(nowMillis.getAsLong());
            loop.sockets.tick();
          };
      loop.post(tick);
      ticks.add(
          loop.eventLoop.scheduleWithFixedDelay(
              () -> loop.batch(tick), TICK_MILLIS, TICK_MILLIS, TimeUnit.MILLISECONDS));
    }
  }

  /** Aborts what is open, and answers the commits that have been decided. */
  public void drain(Engine engine) throws InterruptedException {
    AtomicInteger loopsLeft = new AtomicInteger(loops.size());
    for (Loop loop : loops) {
      Runnable closeSockets =
          () -> {
            loop.sockets.all().forEach(SocketHandler::close);
            if (loopsLeft.decrementAndGet() == 0) {
              over.countDown();
            }
          };
      loop.post(
          () -> {
            loop.sockets.all().forEach(SocketHandler::endSession);
            engine.whenAllAnswered(worker(engine, loop), closeSockets);
          });
    }
    if (!over.await(STOP_TIMEOUT_SECONDS, TimeUnit.SECONDS)) {
      halt();
    }
  }

  /** Stops all work at once, so that no client is told anything more. Any thread. */
  public void halt() {
    loops.forEach(Loop::halt);
    over.countDown();
  }

  /** Halts, closes the sockets, and waits until no loop is using the engine. */
  public void close() {
    ticks.forEach(tick -> tick.cancel(false));
    for (Loop loop : loops) {
      loop.eventLoop
          .submit(
              () -> {
                loop.halt();
                loop.sockets.all().forEach(SocketHandler::drop);
              })
          .awaitUninterruptibly(STOP_TIMEOUT_SECONDS, TimeUnit.SECONDS);
    }
  }

  /** Returns the loop that the caller is on. */
  Loop currentLoop() {
    return loops.stream().filter(each -> each.eventLoop.inEventLoop()).findAny().orElseThrow();
  }

  ChannelHandler handler(Engine engine, SocketChannel channel, InetAddress client) {
    Loop loop = currentLoop();
    return new SocketHandler(engine, worker(engine, loop), loop, channel, client);
  }

  private Worker worker(Engine engine, Loop loop) {
    return engine.workers().get(loops.indexOf(loop));
  }
}
