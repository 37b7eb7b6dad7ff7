package dev.optime.engine;

import dev.optime.engine.net.Directory;
import dev.optime.engine.net.Network;
import dev.optime.engine.net.Service;
import dev.optime.engine.session.Engine;
import dev.optime.engine.store.Storage;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Where a server's tenures follow one another, for each shard that it leads. A server that has all
 * the data has it as shard 0. Its {@link Keeper} begins and ends each shard's tenures in turn.
 */
final class Stage {
  private final Blueprint blueprint;
  private final Network network;
  private final Security security;
  private final Monitor monitor;
  private final Consumer<Throwable> onFault;
  private final Map<Integer, Tenure> tenures = new ConcurrentHashMap<>();
  private volatile @Nullable Service routers;

  Stage(
      Blueprint blueprint,
      Network network,
      Security security,
      Monitor monitor,
      Consumer<Throwable> onFault) {
    this.blueprint = blueprint;
    this.network = network;
    this.security = security;
    this.monitor = monitor;
    this.onFault = onFault;
  }

  /** Builds an engine on {@code storage}, has {@code starter} start its service, and serves it. */
  void begin(int shard, int shards, Storage storage, BiConsumer<Engine, Service> starter)
      throws IOException {
    Tenure next = new Tenure(blueprint, storage, network, shards, onFault);
    tenures.put(shard, next);
    if (shard == 0) {
      security.adopt(next.engine);
    }
    monitor.attach(next.engine);
    next.start();
    starter.accept(next.engine, next.service);
    network.serve(shard, next.service);
  }

  /** Gives clients to routers from now on. It comes before any shard's tenure. */
  void route(int shards, Directory directory) {
    Service service = network.newService(() -> {}, onFault);
    service.serveRouters(shards, blueprint.options(1).limits(), directory);
    routers = service;
    network.route(service);
  }

  /** Closes the sockets of the routers' clients, who then turn to another member. */
  void stopRouting() {
    if (routers != null) {
      routers.close();
    }
  }

  /** Returns a shard's tenure, if there is one. Any thread. */
  @Nullable Tenure tenure(int shard) {
    return tenures.get(shard);
  }

  /** Tells an engine that its log has made progress. Any thread. */
  void logProgressed(int shard) {
    Tenure current = tenure(shard);
    if (current != null) {
      current.engine.logProgressed();
    }
  }

  /** Makes sure that a shard tells nobody anything more. Any thread. */
  void halt(int shard) {
    Tenure current = tenure(shard);
    if (current != null) {
      current.halt();
    }
  }

  /** The same for all. */
  void haltAll() {
    tenures.values().forEach(Tenure::halt);
  }

  /** Ends a tenure, if there is one. Unless it was halted, decided commits are answered first. */
  void end(int shard) {
    Tenure current = tenure(shard);
    if (current == null) {
      return;
    }
    network.serveNothing(shard);
    boolean interrupted = Thread.interrupted();
    try {
      current.drain();
    } catch (InterruptedException e) {
      interrupted = true;
    }
    current.close();
    tenures.remove(shard);
    monitor.detach(current.engine);
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
