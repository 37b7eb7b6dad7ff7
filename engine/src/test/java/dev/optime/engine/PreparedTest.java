package dev.optime.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.Admin.PreparedInfo;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Optime;
import dev.optime.OptimeException;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.engine.scheme.Schemes;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class PreparedTest {
  private static final Table<String, Long> ROWS = Table.of("rows", Codec.STRING, Codec.LONG);
  private static final Table<String, Long> UNWRITTEN =
      Table.of("unwritten", Codec.STRING, Codec.LONG);

  @TempDir Path folder;
  private Server server;
  private Client client;
  private Connection connection;

  static List<String> schemes() {
    return Schemes.names();
  }

  @AfterEach
  void stop() {
    client.close();
    server.close();
  }

  @ParameterizedTest
  @MethodSource("schemes")
  void keysStayProtectedAcrossARestartAndItCanCommit(String scheme) {
    start(scheme);
    connection.write(ROWS, "read", 1L);
    connection.beginTwoPhase();
    connection.add(ROWS, "written", connection.read(ROWS, "read") + 10);
    assertThat(connection.scan(UNWRITTEN, Range.prefix("a"))).isEmpty();
    assertThat(connection.prepare("p")).isTrue();

    for (int run = 0; run < 2; run++) {
      assertThat(client.admin().prepared()).containsExactly(new PreparedInfo("p"));
      assertThat(connection.read(ROWS, "written")).as("a snapshot passes").isNull();
      connection.write(UNWRITTEN, "b", 0L);
      assertHeldOff(rival -> rival.write(ROWS, "read", 2L));
      assertHeldOff(rival -> rival.write(ROWS, "written", 2L));
      assertHeldOff(rival -> rival.write(UNWRITTEN, "a1", 2L));
      assertHeldOff(rival -> rival.lockShared(ROWS));
      stop();
      start(scheme);
    }
    client.admin().commitPrepared("p");
    connection.write(UNWRITTEN, "a1", connection.read(ROWS, "written"));
    stop();
    start(scheme);
    assertThat(client.admin().prepared()).isEmpty();
    assertThat(connection.readAll(ROWS, List.of("read", "written"))).containsExactly(1L, 11L);
    assertThat(connection.read(UNWRITTEN, "a1")).isEqualTo(11);
  }

  @Test
  void misuseIsNamedAndARollbackLeavesNothing() {
    start("adaptive");
    connection.beginTwoPhase();
    connection.write(ROWS, "a", 1L);
    connection.prepare("p");

    connection.beginTwoPhase();
    connection.write(ROWS, "b", 1L);
    assertFails(ErrorCode.ALREADY_PREPARED, () -> connection.prepare("p"));
    connection.abort();
    connection.begin();
    connection.write(ROWS, "b", 1L);
    assertFails(ErrorCode.INVALID_STATE, () -> connection.prepare("q"));
    connection.abort();
    assertFails(ErrorCode.INVALID_STATE, () -> client.admin().changeScheme("main", "timestamp"));

    client.admin().rollbackPrepared("p");
    assertFails(ErrorCode.NOT_PREPARED, () -> client.admin().commitPrepared("p"));
    client.admin().changeScheme("main", "timestamp");
    assertThat(connection.scan(ROWS, Range.all())).isEmpty();
  }

  @Test
  void aPartThatOnlyReadIsValidatedAndThenOver() {
    start("backward");
    connection.beginTwoPhase();
    assertThat(connection.read(ROWS, "a")).isNull();
    assertThat(connection.prepare("p")).isFalse();
    assertThat(client.admin().prepared()).isEmpty();

    connection.beginTwoPhase();
    assertThat(connection.read(ROWS, "a")).isNull();
    client.connection().write(ROWS, "a", 1L);
    assertFails(ErrorCode.CONFLICT, () -> connection.prepare("p"));
  }

  @Test
  void whatItReadCountsTowardsItsSizeAndItsMemory() {
    server =
        Server.builder()
            .memoryOnly()
            .port(0)
            .set("maxTransactionBytes", "50000")
            .set("workspaceBytes", "200000")
            .start();
    client = Optime.connect(server.url());
    connection = client.connection();
    String padding = "k".repeat(10_000);
    connection.beginTwoPhase();
    for (int i = 0; i < 6; i++) {
      assertThat(connection.read(ROWS, i + padding)).isNull();
    }
    connection.write(ROWS, "a", 1L);
    assertFails(ErrorCode.TRANSACTION_TOO_LARGE, () -> connection.prepare("p"));
    connection.abort();

    connection.begin();
    assertFails(
        ErrorCode.WORKSPACES_FULL,
        () -> {
          for (int i = 0; i < 20; i++) {
            assertThat(connection.scan(ROWS, Range.prefix(padding))).isEmpty();
          }
        });
  }

  /** The rival must come to wait, and is then cancelled from this thread. */
  private void assertHeldOff(Consumer<Connection> work) {
    try (Connection rival = client.connection()) {
      rival.begin();
      CompletableFuture<Void> done =
          CompletableFuture.runAsync(
              () -> {
                work.accept(rival);
                rival.commit();
              },
              task -> new Thread(task).start());
      while (server.waitingTransactions() == 0) {
        assertThat(done).isNotDone();
      }
      rival.cancel();
      assertThatThrownBy(done::join)
          .cause()
          .isInstanceOfSatisfying(
              OptimeException.class, e -> assertThat(e.code()).isEqualTo(ErrorCode.CANCELLED));
    }
  }

  private void start(String scheme) {
    server = Server.builder().data(folder).port(0).scheme(scheme).set("eventLoops", "2").start();
    client = Optime.connect(server.url());
    connection = client.connection();
  }

  private static void assertFails(ErrorCode code, Runnable call) {
    assertThatThrownBy(call::run)
        .isInstanceOfSatisfying(OptimeException.class, e -> assertThat(e.code()).isEqualTo(code));
  }
}
