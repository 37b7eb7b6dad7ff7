package dev.optime.engine.net;

import dev.optime.engine.entry.Lane;
import dev.optime.engine.session.Engine;
import dev.optime.engine.session.Room;
import dev.optime.engine.shard.Agent;
import dev.optime.engine.shard.Gateway;
import dev.optime.engine.shard.Wire;
import dev.optime.engine.transaction.Limits;
import dev.optime.engine.transaction.Worker;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.ChannelHandler;
import io.netty.channel.socket.SocketChannel;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The use of the event loops by one engine, or by a member's routers, and its sockets. They end
 * together, while the {@link Network} goes on listening. Whoever starts and ends the engine owns
 * it.
 */
public final class Service {
  private static final long TICK_MILLIS = 50;
  private static final long STOP_TIMEOUT_SECONDS = 10;

  private final List<Loop> loops;
  private final List<Future<?>> ticks = new ArrayList<>();

  /** Opens once there is nothing left for {@link #drain} to wait for. */
  private final CountDownLatch over = new CountDownLatch(1);

  private final long startNanos = System.nanoTime();
  private final Bootstrap links;
  private final @Nullable Tls tls;

  /** One for each loop, once it has started. */
  private List<? extends Reception> receptions = List.of();

  Service(List<Loop> loops, Bootstrap links, @Nullable Tls tls) {
    this.loops = loops;
    this.links = links;
    this.tls = tls;
  }

  /** Returns the time since it was made. Any thread. */
  public long nowMillis() {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startNanos);
  }

  /** Returns what opens links on one of its lanes. */
  public Wire.Dialer dialer(int lane, Directory directory) {
    return new LinkDialer(loops.get(lane), links, directory, tls, this::nowMillis);
  }

  /** Returns the lanes to build the engine on. */
  public List<? extends Lane> lanes() {
    return loops;
  }

  /** Starts to serve the clients of an engine that has all the data. */
  public void serveClients(Engine engine) {
    start(
        engine.workers().stream().map(worker -> new Reception.Clients(engine, worker)).toList(),
        lane -> engine.workers().get(lane).tick(nowMillis()));
  }

  /** Starts to serve the links to a shard. */
  public void serveLinks(Engine engine, Agent agent, String ticket) {
    start(
        engine.workers().stream()
            .map(worker -> new Reception.Links(engine, worker, ticket))
            .toList(),
        lane -> {
          engine.workers().get(lane).tick(nowMillis());
          if (lane == 0) {
            agent.tick();
          }
        });
  }

  /** Starts to route clients to shards. */
  public void serveRouters(int shards, Limits limits, Directory directory) {
    Room room = new Room(limits, null);
    start(
        IntStream.range(0, loops.size())
            .mapToObj(
                lane ->
                    new Reception.Routers(
                        new Gateway(
                            shards,
                            loops.get(lane),
                            dialer(lane, directory),
                            limits,
                            room,
                            this::nowMillis)))
            .toList(),
        lane -> {});
  }

  private void start(List<? extends Reception> each, IntConsumer tellTime) {
    receptions = each;
    for (int i = 0; i < loops.size(); i++) {
      int lane = i;
      Loop loop = loops.get(lane);
      Runnable tick =
          () -> {
            tellTime.accept(lane);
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
            loop.sockets.all().forEach(Socket::close);
            if (loopsLeft.decrementAndGet() == 0) {
              over.countDown();
            }
          };
      loop.post(
          () -> {
            loop.sockets.all().forEach(Socket::endSession);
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
                loop.sockets.all().forEach(Socket::drop);
              })
          .awaitUninterruptibly(STOP_TIMEOUT_SECONDS, TimeUnit.SECONDS);
    }
  }

  /** Returns a handler for a socket of the caller's loop, or null if that has been halted. */
  @Nullable ChannelHandler handler(SocketChannel channel, InetAddress client) {
    Loop loop = loops.stream().filter(each -> each.eventLoop.inEventLoop()).findAny().orElseThrow();
    return loop.halted()
        ? null
        : new SocketHandler(receptions.get(loops.indexOf(loop)), loop, channel, client);
  }

  private Worker worker(Engine engine, Loop loop) {
    return engine.workers().get(loops.indexOf(loop));
  }
}
