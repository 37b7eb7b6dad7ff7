package dev.optime.tools.isolation;

import dev.optime.AsyncConnection;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Table;
import dev.optime.engine.Backstage;
import dev.optime.engine.Server;
import dev.optime.tools.history.DriverCalls;
import dev.optime.tools.schedule.Action;
import dev.optime.tools.schedule.Result;
import dev.optime.tools.schedule.Stage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * One table of a real server, reached through the asynchronous API. The server must have one event
 * loop, so that a round trip cannot overtake the work that an earlier action set off. Owned by the
 * test's thread.
 */
final class SocketStage implements Stage, AutoCloseable {
  private static final Duration MAX_SETTLING = Duration.ofSeconds(20);

  /** A wake-up can be on its way while the counts happen to agree, so they must agree again. */
  private static final int CALM_ROUNDS = 3;

  private final Server server;
  private final Client client;
  private final DriverCalls calls;
  private final AsyncConnection probe;
  private final Map<String, AsyncConnection> connections = new HashMap<>();
  private final List<CompletableFuture<Result>> outstanding = new ArrayList<>();

  SocketStage(Server server, Client client, String tableName) {
    this.server = server;
    this.client = client;
    Table<String, Long> table = Table.of(tableName, Codec.STRING, Codec.LONG);
    calls = new DriverCalls(key -> table);
    probe = client.asyncConnection();
  }

  @Override
  public CompletableFuture<Result> perform(String transaction, Action action) {
    AsyncConnection connection =
        connections.computeIfAbsent(transaction, name -> client.asyncConnection());
    CompletableFuture<Result> result = calls.perform(connection, action, true);
    outstanding.add(result);
    return result;
  }

  @Override
  public void settle() {
    long start = System.nanoTime();
    for (int calm = 0; calm < CALM_ROUNDS && !outstanding.isEmpty(); ) {
      roundTrip();
      boolean moved = outstanding.removeIf(CompletableFuture::isDone);
      int waiting = Backstage.waitingTransactions(server);
      calm = !moved && outstanding.size() == waiting ? calm + 1 : 0;
      if (System.nanoTime() - start > MAX_SETTLING.toNanos()) {
        throw new AssertionError(
            outstanding.size() + " actions are unanswered, but " + waiting + " transactions wait");
      }
    }
  }

  private void roundTrip() {
    probe.begin();
    probe.flush().thenCompose(flushed -> probe.abort()).join();
  }

  @Override
  public void evict() {
    Backstage.evictNow(server);
  }

  @Override
  public void close() {
    probe.close();
    connections.values().forEach(AsyncConnection::close);
  }
}
