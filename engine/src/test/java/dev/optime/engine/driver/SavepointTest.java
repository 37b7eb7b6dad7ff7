package dev.optime.engine.driver;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.AsyncConnection;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Range;
import dev.optime.Savepoint;
import dev.optime.Table;
import dev.optime.engine.Server;
import dev.optime.wire.Request;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class SavepointTest extends DriverFixture {
  @Test
  void aSavepointOutlivesARollbackToItAndLaterOnesDoNot() throws Exception {
    Connection c = start().connection();
    assertFails(ErrorCode.INVALID_STATE, c::savepoint);
    c.begin();
    c.write(ACCOUNTS, "a", 1L);
    Savepoint outer = c.savepoint();
    for (long value = 2; value < 4; value++) {
      c.write(ACCOUNTS, "a", value);
      c.write(ACCOUNTS, "b", value);
      c.rollback(outer);
      assertThat(c.scan(ACCOUNTS, Range.all())).containsExactly(Map.entry("a", 1L));
    }
    Savepoint inner = c.savepoint();
    c.rollback(outer);
    c.savepoint();
    assertFails(ErrorCode.NO_SUCH_SAVEPOINT, () -> c.rollback(inner));
    assertFails(ErrorCode.NO_SUCH_SAVEPOINT, () -> c.rollback(outer));
    c.abort();

    c.begin();
    Savepoint released = c.savepoint();
    c.release(released);
    assertFails(ErrorCode.NO_SUCH_SAVEPOINT, () -> c.release(released));
    c.abort();

    c.begin();
    c.savepoint();
    assertFails(ErrorCode.NO_SUCH_SAVEPOINT, () -> c.rollback(outer));
  }

  @Test
  void nothingButTheCommitWaitsForTheServer() throws Exception {
    Client client = start();
    AtomicInteger questions = new AtomicInteger();
    proxy.rule =
        (pipe, stream, message) -> {
          if (stream > 0 && message instanceof Request request && request.hasReply()) {
            questions.incrementAndGet();
          }
          return true;
        };
    AsyncConnection c = proxied().asyncConnection();
    assertFutureFails(ErrorCode.INVALID_STATE, c.savepoint());
    c.begin();
    c.add(ACCOUNTS, "a", 1);
    Savepoint savepoint = c.savepoint().getNow(null);
    c.add(ACCOUNTS, "a", 10);
    c.rollback(savepoint);
    c.release(savepoint);
    c.nested().getNow(null).close();
    await(c.commit());
    assertThat(questions).hasValue(1);
    assertThat(balance(client, "a")).isEqualTo(1);
  }

  @Test
  void anUndoneFirstWriteDefinesNoTable() throws Exception {
    Client client = start();
    Table<String, String> texts = Table.of("accounts", Codec.STRING, Codec.STRING);
    client.run(
        tx -> {
          Savepoint savepoint = tx.savepoint();
          tx.write(texts, "a", "text");
          tx.write(BLOBS, "a", new byte[1]);
          tx.rollback(savepoint);
          tx.write(ACCOUNTS, "a", 1L);
          return null;
        });
    assertThat(balance(client, "a")).isEqualTo(1);
    assertThat(client.admin().tables())
        .extracting(table -> table.name())
        .containsExactly("accounts");
  }

  @Test
  void theTrailCountsUntilItIsUndoneOrReleased() throws Exception {
    Connection c =
        start(Server.builder().memoryOnly().set("maxTransactionBytes", "3500")).connection();
    byte[] value = new byte[1000];
    c.begin();
    c.write(BLOBS, "a", value);
    for (int round = 0; round < 10; round++) {
      Savepoint savepoint = c.savepoint();
      for (int i = 0; i < 10; i++) {
        c.write(BLOBS, "a", value);
      }
      if (round % 2 == 0) {
        c.write(BLOBS, "b", value);
        c.rollback(savepoint);
      }
      c.release(savepoint);
    }
    for (int i = 0; i < 3; i++) {
      c.flush();
      c.savepoint();
      c.write(BLOBS, "a", value);
    }
    assertFails(ErrorCode.TRANSACTION_TOO_LARGE, c::flush);
  }

  @Test
  void aRollbackDoesNotReviveAndSavepointsAreBounded() throws Exception {
    Connection c = start(Server.builder().memoryOnly().set("maxSavepoints", "2")).connection();
    c.begin();
    Savepoint first = c.savepoint();
    c.savepoint();
    c.flush();
    c.savepoint();
    c.rollback(first);
    assertFails(ErrorCode.TOO_MANY_SAVEPOINTS, c::flush);
    assertFails(ErrorCode.TOO_MANY_SAVEPOINTS, () -> c.rollback(first));
  }
}
