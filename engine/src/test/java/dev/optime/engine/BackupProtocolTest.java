package dev.optime.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Optime;
import dev.optime.Table;
import dev.optime.engine.store.BackupWriter;
import dev.optime.engine.transaction.Limits;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** BACKUP frame by frame, and what a server makes of the restored pages. */
class BackupProtocolTest {
  private static final Table<String, byte[]> TABLE = Table.of("table", Codec.STRING, Codec.BYTES);
  private static final Request BACKUP = new AdminRequest.Backup();

  @TempDir Path folder;
  private final byte[] large = new byte[4 * Limits.PAGE_BYTES + 1];
  private Server server;
  private Client client;
  private Connection connection;

  @BeforeEach
  void start() {
    new Random(1).nextBytes(large);
    server = Server.builder().data(folder.resolve("data")).port(0).start();
    client = Optime.connect(server.url());
    connection = client.connection();
    connection.write(TABLE, "", new byte[0]);
    connection.write(TABLE, "large", large);
    connection.write(TABLE, "last", new byte[] {1});
  }

  @AfterEach
  void stop() {
    client.close();
    server.close();
  }

  @Test
  void allPagesShowTheMomentOfTheFirst() throws IOException {
    connection.beginTwoPhase();
    connection.write(TABLE, "prepared", large);
    connection.prepare("p");
    try (RawClient raw = RawClient.open(server)) {
      Reply first = raw.ask(1, BACKUP);
      connection.delete(TABLE, "last");
      connection.write(TABLE, "later", new byte[0]);
      client.admin().rollbackPrepared("p");
      server.evictNow();
      try (Server restored = restore(raw, first);
          Client visitor = Optime.connect(restored.url());
          Connection copy = visitor.connection()) {
        visitor.admin().commitPrepared("p");
        assertThat(copy.readAll(TABLE, List.of("", "large", "last", "later", "prepared")))
            .containsExactly(new byte[0], large, new byte[] {1}, null, large);
      }
    }
  }

  @Test
  void aCommitMadeAfterTheBackupIsForgottenAndNotAborted() throws IOException {
    try (RawClient raw = RawClient.open(server)) {
      Request write = new Request.Write(0, new byte[1], new byte[1]);
      Request begin = new Request.Begin(false, 0);
      assertThat(raw.ask(2, begin, write, new Request.Commit(1))).isEqualTo(new Reply.Ok());
      Reply first = raw.ask(1, BACKUP);
      assertThat(raw.ask(2, begin, write, new Request.Commit(2))).isEqualTo(new Reply.Ok());
      try (Server restored = restore(raw, first);
          RawClient asker = RawClient.open(restored)) {
        assertThat(asker.ask(1, new Request.Resolve(raw.welcome.session(), 2, 2)))
            .isEqualTo(Reply.Outcome.FORGOTTEN);
      }
    }
  }

  @Test
  void aServerHasFourBackupsAndEachEndMakesRoom() throws IOException {
    List<RawClient> sockets = new ArrayList<>();
    try (RawClient late = RawClient.open(server)) {
      for (int i = 0; i < 4; i++) {
        sockets.add(RawClient.open(server));
        assertThat(((Reply.Rows) sockets.get(i).ask(1, BACKUP)).more()).isTrue();
      }
      assertFailure(late.ask(1, BACKUP), ErrorCode.OVERLOADED);

      while (((Reply.Rows) sockets.get(0).ask(2, BACKUP)).more()) {}
      Reply.Rows again = (Reply.Rows) sockets.get(0).ask(1, BACKUP);
      assertThat(again.rows().get(0).key()).isEmpty();

      sockets.get(1).close();
      while (late.ask(1, BACKUP) instanceof Reply.Failure failure) {
        assertThat(failure.code()).isEqualTo(ErrorCode.OVERLOADED);
      }
      server.close(); // With snapshots open, which must not outlive RocksDB.
      assertThat(late.receive()).isNull();
    } finally {
      for (RawClient socket : sockets) {
        socket.close();
      }
    }
  }

  @Test
  void aMemoryOnlyServerRefuses() throws IOException {
    try (Server memory = Server.builder().memoryOnly().port(0).start();
        RawClient raw = RawClient.open(memory)) {
      assertThat(assertFailure(raw.ask(1, BACKUP), ErrorCode.INVALID_STATE))
          .contains("memory-only");
    }
  }

  private Server restore(RawClient raw, Reply first) throws IOException {
    Path file = folder.resolve("backup");
    try (BackupWriter writer = BackupWriter.create(file)) {
      for (Reply.Rows page = (Reply.Rows) first; ; page = (Reply.Rows) raw.ask(1, BACKUP)) {
        assertThat(page.rows().stream().mapToInt(row -> row.value().length).sum())
            .isLessThan(2 * Limits.PAGE_BYTES);
        for (Reply.Row row : page.rows()) {
          writer.add(row);
        }
        if (!page.more()) {
          break;
        }
      }
      writer.finish();
    }
    assertThat(Offline.verify(file)).hasSize(2).allMatch(finding -> finding.sound());
    Offline.restore(file, folder.resolve("restored"));
    return Server.builder().data(folder.resolve("restored")).port(0).start();
  }

  private static String assertFailure(Reply reply, ErrorCode code) {
    Reply.Failure failure = (Reply.Failure) reply;
    assertThat(failure.code()).isEqualTo(code);
    return failure.message();
  }
}
