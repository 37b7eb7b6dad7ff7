package dev.optime.engine.driver;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.Client;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The faults around a commit in which the scheme has a part, since it holds or frees the keys. */
class EverySchemeTest extends DriverFixture {
  @ParameterizedTest
  @MethodSource(SCHEMES)
  void aCommitWhoseReplyIsLostCountsOnce(String scheme) throws Exception {
    Client direct = start(scheme);
    proxy.once(
        Reply.Ok.class,
        (pipe, stream, reply) -> {
          pipe.cut();
          return false;
        });

    assertThat(await(runIncrement(proxied(), false))).isEqualTo(1);

    assertThat(balance(direct, "a")).isEqualTo(1);
    assertThat(proxy.log).containsOnlyOnce("Commit").contains("Resolve");
  }

  @ParameterizedTest
  @MethodSource(SCHEMES)
  void aRetryIsNotBlockedByTheAttemptWhoseCommitIsHeldBack(String scheme) throws Exception {
    Client direct = start(scheme);
    proxy.once(
        Request.Commit.class,
        (pipe, stream, commit) -> {
          pipe.halfOpen = true;
          pipe.client.close();
          return false;
        });

    assertThat(await(runIncrement(proxied(), false))).isEqualTo(1);

    assertThat(balance(direct, "a")).isEqualTo(1);
    assertThat(proxy.log).containsSubsequence("Resolve", "Commit");
  }

  @ParameterizedTest
  @MethodSource(SCHEMES)
  void whoSwallowsAConflictCannotCommit(String scheme) throws Exception {
    Client client = start(scheme);
    List<Connection> rivals = List.of(client.connection(), client.connection());
    for (Connection c : rivals) {
      c.begin();
      c.read(ACCOUNTS, "a");
    }

    List<Future<Boolean>> won =
        rivals.stream().map(c -> threads.submit(() -> writeOrPressOn(c))).toList();

    assertThat(List.of(await(won.get(0)), await(won.get(1))))
        .containsExactlyInAnyOrder(true, false);
    for (Connection c : rivals) {
      assertThat(c.readAll(ACCOUNTS, List.of("a", "afterwards"))).containsExactly(1L, null);
    }
  }

  private static boolean writeOrPressOn(Connection c) {
    try {
      c.write(ACCOUNTS, "a", 1L);
      c.flush();
      c.commit();
      return true;
    } catch (OptimeException swallowed) {
      assertThat(swallowed.code()).isIn(ErrorCode.CONFLICT, ErrorCode.DEADLOCK);
      assertFails(swallowed.code(), () -> c.write(ACCOUNTS, "afterwards", 1L));
      assertFails(swallowed.code(), c::commit);
      c.abort();
      return false;
    }
  }
}
