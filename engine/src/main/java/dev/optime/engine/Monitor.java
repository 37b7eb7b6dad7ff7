package dev.optime.engine;

import dev.optime.engine.insight.Counts;
import dev.optime.engine.session.Engine;
import dev.optime.engine.session.Vitals;
import dev.optime.engine.settings.Settings;
import dev.optime.engine.settings.Text;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The optional HTTP port for metrics and health. It outlives the engines that it watches, and
 * carries their counts over. Without a port, it loads no class of Micrometer or of HTTP.
 * Thread-safe.
 */
final class Monitor {
  private static final String DEFAULT_HOST = "127.0.0.1";

  private final Settings settings;
  private final Supplier<Health> health;
  private final IntSupplier openSockets;

  /** Guarded by this. */
  private final List<Engine> engines = new ArrayList<>();

  private Counts ofEarlierEngines = Counts.NONE;

  /** These belong to whoever starts and stops the server. */
  private @Nullable Metrics metrics;

  private @Nullable HttpPort port;

  Monitor(Settings settings, Supplier<Health> health, IntSupplier openSockets) {
    this.settings = settings;
    this.health = health;
    this.openSockets = openSockets;
  }

  /** Starts to listen, if the settings ask for that. */
  void start() throws IOException {
    InetSocketAddress address = address();
    if (address != null) {
      Metrics opened = new Metrics(this::read);
      metrics = opened;
      port = new HttpPort(address, Map.of("/metrics", opened::page, "/health", this::healthPage));
    }
  }

  /** Watches an engine that is about to be served. */
  synchronized void attach(Engine next) {
    engines.add(next);
  }

  /** Stops watching the engine, whose lanes run nothing more. */
  synchronized void detach(Engine engine) {
    if (engines.remove(engine)) {
      ofEarlierEngines = ofEarlierEngines.plus(counts(engine));
    }
  }

  void close() {
    if (port != null) {
      port.close();
    }
    if (metrics != null) {
      metrics.close();
    }
  }

  private Metrics.Reading read() {
    boolean healthy = health.get().good();
    synchronized (this) {
      Vitals vitals = engines.stream().map(Vitals::of).reduce(Vitals::plus).orElse(Vitals.NONE);
      return new Metrics.Reading(healthy, openSockets.getAsInt(), counts(), vitals);
    }
  }

  private synchronized Counts counts() {
    return engines.stream().map(Monitor::counts).reduce(ofEarlierEngines, Counts::plus);
  }

  private static Counts counts(Engine engine) {
    return engine.workers().stream()
        .map(worker -> worker.counts())
        .reduce(Counts.NONE, Counts::plus);
  }

  private HttpPort.Page healthPage() {
    Health now = health.get();
    return HttpPort.Page.line(now.good(), now.text());
  }

  private @Nullable InetSocketAddress address() throws IOException {
    String host = settings.text(Text.HTTP_HOST);
    String number = settings.text(Text.HTTP_PORT);
    if (number == null) {
      if (host != null) {
        throw new IOException("httpHost is set, but httpPort is not");
      }
      return null;
    }
    int port = Integer.parseInt(number);
    if (port == 0) {
      throw new IOException("httpPort is from 1 to 65535, not \"0\"");
    }
    InetSocketAddress address =
        new InetSocketAddress(Objects.requireNonNullElse(host, DEFAULT_HOST), port);
    if (address.isUnresolved()) {
      throw new IOException("httpHost is \"" + host + "\", and there is no such host");
    }
    return address;
  }
}
