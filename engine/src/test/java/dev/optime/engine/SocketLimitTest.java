package dev.optime.engine;

import static dev.optime.engine.Logins.code;
import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.ErrorCode;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class SocketLimitTest {
  private static final Request HELLO = new Request.Hello(1, 1, 0, "main", 0);

  @Test
  void socketsPastTheLimitAreRefusedAndTakeNobodysPlace() throws IOException {
    try (Logins logins = new Logins(Server.builder().memoryOnly().set("maxSockets", "2"))) {
      RawClient stays = logins.anonymous();
      RawClient leaves = logins.anonymous();
      for (int i = 0; i < 5; i++) {
        RawClient surplus = logins.connect();
        assertThat(code(surplus.ask(0, HELLO))).isEqualTo(ErrorCode.TOO_MANY_SOCKETS);
        assertThat(surplus.receive()).isNull();
      }
      assertThat(stays.ask(0, new Request.Ping())).isEqualTo(new Reply.Ok());

      leaves.close();

      // The server may hear of the next socket before it hears of the close.
      long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(30);
      Reply reply;
      do {
        try (RawClient next = new RawClient(logins.server)) {
          reply = next.ask(0, HELLO);
        }
      } while (code(reply) != null && System.nanoTime() - deadline < 0);
      assertThat(reply).isInstanceOf(Reply.Welcome.class);
    }
  }

  @Test
  void aSilentSocketIsFoundAmongMoreThanATickVisits() throws IOException {
    try (Logins logins = new Logins(Server.builder().memoryOnly())) {
      for (int i = 0; i < 600; i++) {
        logins.anonymous();
      }
      RawClient silent = logins.connect();

      assertThat(code(silent.ask(0, new Request.Hello(1, 1, 0, "main", 200)))).isNull();

      assertThat(silent.receive()).isNull();
    }
  }
}
