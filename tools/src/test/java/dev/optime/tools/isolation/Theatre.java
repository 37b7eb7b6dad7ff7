package dev.optime.tools.isolation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.optime.AsyncConnection;
import dev.optime.Client;
import dev.optime.ConflictException;
import dev.optime.Optime;
import dev.optime.engine.Backstage;
import dev.optime.engine.Server;
import dev.optime.tools.schedule.Player;
import dev.optime.tools.schedule.Schedule;
import dev.optime.tools.schedule.Trace;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * A server with one event loop, and a client whose requests reach it in the order of the calls.
 * Owned by the test's thread.
 */
final class Theatre implements AutoCloseable {
  private static final long PATIENCE_SECONDS = 60;

  final Server server;
  final Client client;

  Theatre(Server.Builder builder) {
    server = builder.set("eventLoops", "1").start();
    client = Optime.connect(server.url());
  }

  /** Starts a server in memory. */
  Theatre(String scheme) {
    this(Server.builder().memoryOnly().port(0).scheme(scheme));
  }

  SocketStage stage(String table) {
    return new SocketStage(server, client, table);
  }

  Trace play(String table, Schedule schedule) {
    try (SocketStage stage = stage(table)) {
      return Player.play(schedule, stage);
    }
  }

  /** Begins a transaction on the server, so that any begun later is younger. */
  AsyncConnection begin() {
    AsyncConnection connection = client.asyncConnection();
    connection.begin();
    connection.flush().join();
    return connection;
  }

  /** Returns how many transactions are suspended, once the server has seen every call so far. */
  int waiting() {
    begin().abort().join();
    return Backstage.waitingTransactions(server);
  }

  /** Returns the conflict that a call must end with. */
  static ConflictException conflict(CompletableFuture<?> call) {
    Throwable thrown = catchThrowable(() -> call.get(PATIENCE_SECONDS, TimeUnit.SECONDS));
    assertThat(thrown).hasCauseInstanceOf(ConflictException.class);
    return (ConflictException) thrown.getCause();
  }

  @Override
  public void close() {
    client.close();
    server.close();
  }
}
