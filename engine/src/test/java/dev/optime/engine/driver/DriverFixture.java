package dev.optime.engine.driver;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.optime.AsyncConnection;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Optime;
import dev.optime.OptimeException;
import dev.optime.Table;
import dev.optime.engine.Server;
import dev.optime.engine.scheme.Schemes;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;

/** Gives each test a real server, a proxy in front of it, and clients that close afterwards. */
abstract class DriverFixture {
  static final Table<String, Long> ACCOUNTS = Table.of("accounts", Codec.STRING, Codec.LONG);
  static final Table<String, byte[]> BLOBS = Table.of("blobs", Codec.STRING, Codec.BYTES);
  static final String SCHEMES = "dev.optime.engine.driver.DriverFixture#schemes";

  /** Long enough for anything that is going to happen, on a busy machine too. */
  static final int PATIENCE_SECONDS = 60;

  @TempDir Path folder;
  Server server;
  Proxy proxy;
  final ExecutorService threads = Executors.newCachedThreadPool();
  private final List<Client> clients = new ArrayList<>();

  static List<String> schemes() {
    return List.copyOf(Schemes.names());
  }

  /** Starts a server in memory, and returns a client of it. */
  Client start() throws IOException {
    return start(Server.builder().memoryOnly());
  }

  Client start(String scheme) throws IOException {
    return start(Server.builder().memoryOnly().scheme(scheme));
  }

  Client start(Server.Builder builder) throws IOException {
    server = builder.port(0).start();
    proxy = new Proxy(server.port());
    return direct();
  }

  Client startDurable() throws IOException {
    return start(Server.builder().data(folder));
  }

  /** Restarts a durable server behind the same proxy. */
  void restart() throws IOException {
    server.close();
    server = Server.builder().data(folder).port(0).start();
    proxy.targetPort = server.port();
  }

  Client direct() {
    return connect(server.url());
  }

  Client proxied() {
    return connect(proxy.url());
  }

  Client proxied(int timeoutMillis) {
    return connect(proxy.url() + "?timeoutMillis=" + timeoutMillis);
  }

  Client connect(String url) {
    Client client = Optime.connect(url);
    clients.add(client);
    return client;
  }

  @AfterEach
  void stop() throws IOException {
    threads.shutdownNow();
    clients.forEach(Client::close);
    if (server != null) {
      proxy.close();
      server.close();
    }
  }

  static OptimeException assertFails(ErrorCode code, ThrowingCallable call) {
    Throwable thrown = catchThrowable(call);
    assertThat(thrown).isInstanceOf(OptimeException.class);
    OptimeException failure = (OptimeException) thrown;
    assertThat(failure.code()).as(failure.getMessage()).isEqualTo(code);
    return failure;
  }

  static OptimeException assertFutureFails(ErrorCode code, Future<?> future) {
    return assertFails(
        code,
        () -> {
          try {
            await(future);
          } catch (ExecutionException e) {
            throw e.getCause();
          }
        });
  }

  static <T> T await(Future<T> future) throws Exception {
    return future.get(PATIENCE_SECONDS, SECONDS);
  }

  static void await(CountDownLatch latch) throws InterruptedException {
    assertThat(latch.await(PATIENCE_SECONDS, SECONDS)).isTrue();
  }

  static void eventually(BooleanSupplier condition) {
    long deadline = System.nanoTime() + SECONDS.toNanos(PATIENCE_SECONDS);
    while (!condition.getAsBoolean()) {
      assertThat(deadline - System.nanoTime()).as("time left for the condition").isPositive();
      LockSupport.parkNanos(MILLISECONDS.toNanos(1));
    }
  }

  static <K, V> List<K> keys(Iterable<Map.Entry<K, V>> rows) {
    List<K> keys = new ArrayList<>();
    rows.forEach(row -> keys.add(row.getKey()));
    return keys;
  }

  static Long balance(Client client, String account) {
    try (Connection c = client.connection()) {
      return c.read(ACCOUNTS, account);
    }
  }

  /** Adds one to an account by reading and writing it, so that doing it twice would show. */
  static Long increment(Connection tx, String account) {
    long next = plusOne(tx.read(ACCOUNTS, account));
    tx.write(ACCOUNTS, account, next);
    return next;
  }

  static CompletableFuture<Long> incrementAsync(AsyncConnection tx, String account) {
    return tx.read(ACCOUNTS, account)
        .thenApply(
            value -> {
              tx.write(ACCOUNTS, account, plusOne(value));
              return plusOne(value);
            });
  }

  /** Increments account {@code a} through {@code run} or {@code runAsync}. */
  Future<Long> runIncrement(Client client, boolean async) {
    return async
        ? client.runAsync(tx -> incrementAsync(tx, "a"))
        : threads.submit(() -> client.run(tx -> increment(tx, "a")));
  }

  private static long plusOne(Long value) {
    return value == null ? 1 : value + 1;
  }
}
