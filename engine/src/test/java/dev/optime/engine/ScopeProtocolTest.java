package dev.optime.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.ErrorCode;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import dev.optime.wire.ScopeRequest.AbortChild;
import dev.optime.wire.ScopeRequest.CommitChild;
import dev.optime.wire.ScopeRequest.Nest;
import dev.optime.wire.ScopeRequest.Release;
import dev.optime.wire.ScopeRequest.Rollback;
import dev.optime.wire.ScopeRequest.Savepoint;
import dev.optime.wire.ScopeRequest.Select;
import java.io.IOException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The rules about savepoints and children that the driver enforces before the server can. */
class ScopeProtocolTest {
  private static final Reply OK = new Reply.Ok();
  private static final Request BEGIN = new Request.Begin(false, 0);
  private static final Request FLUSH = new Request.Flush();
  private static final Request COMMIT = new Request.Commit(0);

  private Server server;
  private RawClient client;

  @BeforeEach
  void start() throws IOException {
    server = Server.builder().memoryOnly().port(0).set("maxNesting", "2").start();
    client = RawClient.open(server);
  }

  @AfterEach
  void stop() throws IOException {
    client.close();
    server.close();
  }

  @Test
  void misuseFailsTheStream() throws IOException {
    assertCommitFails(ErrorCode.INVALID_STATE, new Nest(1));
    assertCommitFails(ErrorCode.INVALID_STATE, new Nest(0));
    assertCommitFails(
        ErrorCode.INVALID_STATE, new Nest(1), new Nest(1), new Select(1), new AbortChild());
    assertCommitFails(ErrorCode.INVALID_STATE, new Select(1));
    assertCommitFails(ErrorCode.INVALID_STATE, new AbortChild());
    assertCommitFails(ErrorCode.INVALID_ARGUMENT, new Savepoint(2), new Savepoint(2));
    assertCommitFails(ErrorCode.NO_SUCH_SAVEPOINT, new Rollback(1));
    assertCommitFails(
        ErrorCode.NO_SUCH_SAVEPOINT,
        new Savepoint(1),
        new Savepoint(2),
        new Rollback(1),
        new Release(2));
  }

  @Test
  void aFailedChildIsNamedToItsDescendantsUntilItIsEnded() throws IOException {
    client.send(1, BEGIN);
    for (int child = 1; child <= 4; child++) {
      client.send(1, new Nest(child), new Select(child));
    }
    assertChildFails(3, ErrorCode.NESTING_TOO_DEEP, FLUSH);
    assertChildFails(3, ErrorCode.NESTING_TOO_DEEP, new CommitChild());
    assertThat(client.ask(1, new AbortChild(), FLUSH)).isEqualTo(OK);
    assertChildFails(1, ErrorCode.INVALID_STATE, new Select(1), new CommitChild());
    assertThat(client.ask(1, COMMIT)).isEqualTo(OK);
  }

  private void assertCommitFails(ErrorCode code, Request... requests) throws IOException {
    client.send(1, BEGIN);
    client.send(1, requests);
    assertThat(client.ask(1, COMMIT))
        .isInstanceOfSatisfying(
            Reply.Failure.class, failure -> assertThat(failure.code()).isEqualTo(code));
  }

  private void assertChildFails(long child, ErrorCode code, Request... requests)
      throws IOException {
    Reply.ChildError error = (Reply.ChildError) client.ask(1, requests);
    assertThat(error.child()).isEqualTo(child);
    assertThat(error.reason().code()).isEqualTo(code);
  }
}
