package dev.optime.engine;

import static java.util.Objects.requireNonNullElse;

import dev.optime.OptimeException;
import dev.optime.engine.ClusterKeeper.Placing;
import dev.optime.engine.log.Disk;
import dev.optime.engine.scheme.Scheme;
import dev.optime.engine.scheme.Schemes;
import dev.optime.engine.settings.Setting;
import dev.optime.engine.settings.Settings;
import dev.optime.engine.store.Storage;
import dev.optime.engine.transaction.Worker;
import dev.optime.wire.Protocol;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.ToIntFunction;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A running Optime server. Thread-safe.
 *
 * <pre>{@code
 * try (Server server = Server.builder().data(Path.of("data")).port(0).start();
 *     Client client = Optime.connect(server.url())) {
 *   ...
 * }
 * }</pre>
 */
public final class Server implements AutoCloseable {
  private static final long WORKER_TIMEOUT_SECONDS = 30;

  private final Assembly assembly;

  private final InetSocketAddress address;

  private Server(Assembly assembly, InetSocketAddress address) {
    this.assembly = assembly;

    this.address = address;
  }

  /** Starts to describe a server. It needs either a data folder or {@code memoryOnly()}. */
  public static Builder builder() {
    return new Builder();
  }

  /** Returns the port that it listens on. */
  public int port() {
    return address.getPort();
  }

  /** Returns the URL of its database {@code main}. */
  public String url() {
    String host = address.getAddress().getHostAddress();
    return "optime://"
        + (address.getAddress() instanceof Inet6Address ? "[" + host + "]" : host)
        + ":"
        + port()
        + "/"
        + Protocol.DEFAULT_DATABASE;
  }

  /**
   * Waits until the server has stopped.
   *
   * @throws OptimeException if it stopped itself, because it found a fault
   */
  public void awaitStop() throws InterruptedException {
    assembly.awaitStop();
  }

  /** Aborts open transactions, answers decided commits, and stops. It may be called again. */
  @Override
  public void close() {
    assembly.stop();
  }

  /** For tests: returns what the health check would say. */
  Health health() {
    return assembly.health();
  }

  /** For tests: returns how many transactions are suspended behind another. */
  int waitingTransactions() {
    return onEachWorker(Worker::waitingTransactions);
  }

  /** For tests: returns an estimate of the heap that entries take. */
  long usedBytes() {
    return assembly.tenure().engine.usedBytes();
  }

  /** For tests: evicts every entry that can be. */
  void evictNow() {
    Tenure tenure = assembly.tenure();
    onEachWorker(
        worker -> {
          worker.tick(tenure.nowMillis());
          return 0;
        });
    tenure.awaitStore();
    tenure.engine.evictAll();
  }

  /** Runs {@code task} on each event loop in turn, and adds up the results. */
  int onEachWorker(ToIntFunction<Worker> task) {
    int sum = 0;
    for (Worker worker : assembly.tenure().engine.workers()) {
      sum +=
          CompletableFuture.supplyAsync(() -> task.applyAsInt(worker), worker.lane()::post)
              .orTimeout(WORKER_TIMEOUT_SECONDS, TimeUnit.SECONDS)
              .join();
    }
    return sum;
  }

  /** The description of a server. */
  public static final class Builder {
    private final Settings settings = new Settings();
    private @Nullable Path folder;
    private boolean memoryOnly;
    private boolean daemon;
    private @Nullable String host;
    private @Nullable Integer port;
    private String scheme = Schemes.DEFAULT;
    private Disk disk = Disk.REAL;
    private UnaryOperator<Scheme> decorator = UnaryOperator.identity();

    private Builder() {}

    /** Keeps the data in {@code folder}, which is created if need be. */
    public Builder data(Path folder) {
      this.folder = folder;
      this.memoryOnly = false;
      return this;
    }

    /** Keeps the data in memory alone, so that it is gone when the server stops. */
    public Builder memoryOnly() {
      this.folder = null;
      this.memoryOnly = true;
      return this;
    }

    /** Sets the address to listen on. The default is 127.0.0.1, or a member's own host. */
    public Builder host(String host) {
      this.host = host;
      return this;
    }

    /** Sets the port, or 0 for any free one. The default is 7432, or a member's own port. */
    public Builder port(int port) {
      if (port < 0 || port > 65_535) {
        throw new IllegalArgumentException("a port is from 0 to 65535, not " + port);
      }
      this.port = port;
      return this;
    }

    /**
     * Sets the scheme that the database {@code main} gets if it does not exist yet.
     *
     * @throws IllegalArgumentException if there is no such scheme
     */
    public Builder scheme(String scheme) {
      Schemes.create(scheme);
      this.scheme = scheme;
      return this;
    }

    /**
     * Sets one of the settings of {@code docs/operations.md}.
     *
     * @throws IllegalArgumentException if there is no such setting, or it cannot have that value
     */
    public Builder set(String name, String value) {
      settings.set(name, value);
      return this;
    }

    /** Lets the JVM exit while the server is running, which loses nothing that was committed. */
    public Builder daemon() {
      this.daemon = true;
      return this;
    }

    /** For tests: puts the log on another disk. */
    Builder disk(Disk disk) {
      this.disk = disk;
      return this;
    }

    /** For tests: wraps each scheme, to plant a bug in it. */
    Builder schemes(UnaryOperator<Scheme> decorator) {
      this.decorator = decorator;
      return this;
    }

    /**
     * Recovers the data and starts to listen.
     *
     * @throws StartException if the port or the folder is taken, or the folder is damaged
     */
    public Server start() {
      if (folder == null && !memoryOnly) {
        throw new StartException("a server needs a data folder, or to be memory-only", null);
      }
      Placing placing = Placing.of(settings);
      if (placing != null && memoryOnly) {
        throw new StartException("a member of a cluster needs a data folder", null);
      }
      InetSocketAddress wanted =
          new InetSocketAddress(
              requireNonNullElse(host, placing == null ? "127.0.0.1" : placing.self().host()),
              requireNonNullElse(
                  port, placing == null ? Protocol.DEFAULT_PORT : placing.self().port()));
      if (wanted.isUnresolved()) {
        throw new StartException(
            "cannot listen on " + wanted.getHostString() + ": there is no such host", null);
      }
      Assembly assembly = null;
      boolean started = false;
      try {
        assembly = assemble(Security.open(settings, wanted), placing, wanted.getAddress());
        Server server = new Server(assembly, assembly.start(wanted));
        started = true;
        return server;
      } catch (IOException | UncheckedIOException e) {
        throw new StartException(String.valueOf(e.getMessage()), e);
      } finally {
        if (assembly != null && !started) {
          assembly.stop();
        }
      }
    }

    private Assembly assemble(Security security, @Nullable Placing placing, InetAddress address) {
      // The builder may be used again, while the server goes on opening storage and making schemes.
      UnaryOperator<Scheme> wrap = decorator;
      Path path = folder;
      Disk files = disk;
      Threads threads = new Threads(daemon);
      Blueprint blueprint =
          new Blueprint(
              settings, scheme, path != null, name -> wrap.apply(Schemes.create(name)), threads);
      long minFreeBytes = settings.value(Setting.MIN_FREE_BYTES);
      LocalKeeper.Opener opener =
          (listener, first) -> {
            if (path == null) {
              return Storage.memoryOnly();
            }
            if (!first) {
              Storage.checkStillAt(path);
            }
            return Storage.open(path, files, minFreeBytes, listener);
          };
      return new Assembly(
          blueprint,
          security,
          (stage, onFault) ->
              placing == null || path == null
                  ? new LocalKeeper(opener, stage, threads, onFault)
                  : new ClusterKeeper(placing, path, settings, address, stage, onFault));
    }
  }
}
