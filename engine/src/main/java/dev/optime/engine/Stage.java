package dev.optime.engine;

import dev.optime.engine.net.Network;
import dev.optime.engine.session.Engine;
import dev.optime.engine.store.Storage;
import java.io.IOException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Where a server's tenures follow one another. Its {@link Keeper} begins and ends them in turn. */
final class Stage {
  private final Blueprint blueprint;
  private final Network network;
  private final Security security;
  private final Monitor monitor;
  private final Consumer<Throwable> onFault;
  private volatile @Nullable Tenure tenure;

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

  /** Builds an engine on {@code storage}, lets {@code extras} add to it, and serves it. */
  void begin(Storage storage, Consumer<Engine> extras) throws IOException {
    Tenure next = new Tenure(blueprint, storage, network, onFault);
    tenure = next;
    security.adopt(next.engine);
    extras.accept(next.engine);
    monitor.attach(next.engine);
    next.start();
    network.serve(next.service, next.engine);
  }

  /** Returns the tenure, if there is one. Any thread. */
  @Nullable Tenure tenure() {
    return tenure;
  }

  /** Tells the engine that its log has made progress. Any thread. */
  void logProgressed() {
    Tenure current = tenure;
    if (current != null) {
      current.engine.logProgressed();
    }
  }

  /** Makes sure that no client is told anything more. Any thread. */
  void halt() {
    Tenure current = tenure;
    if (current != null) {
      current.halt();
    }
  }

  /** Ends the tenure, if there is one. Unless it was halted, decided commits are answered first. */
  void end() {
    Tenure current = tenure;
    if (current == null) {
      return;
    }
    network.serveNothing();
    boolean interrupted = Thread.interrupted();
    try {
      current.drain();
    } catch (InterruptedException e) {
      interrupted = true;
    }
    current.close();
    tenure = null;
    monitor.detach();
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
