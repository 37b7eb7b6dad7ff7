package dev.optime.engine.driver;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.optime.Client;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.OutcomeUnknownException;
import dev.optime.wire.Message;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A commit happens once, and its caller learns whether it did. */
class LostCommitTest extends DriverFixture {
  private static boolean cut(Proxy.Pipe pipe, int stream, Message message) {
    pipe.cut();
    return false;
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCommitWhoseReplyIsDroppedIsNotRepeated(boolean async) throws Exception {
    Client direct = startDurable();
    proxy.once(Reply.Ok.class, LostCommitTest::cut);
    assertThat(await(runIncrement(proxied(), async))).isEqualTo(1);
    assertThat(balance(direct, "a")).isEqualTo(1);
    assertThat(proxy.log).containsOnlyOnce("Commit").endsWith("Resolve", "Outcome");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCommitHeldBackUntilTheDriverHasAskedNeverLands(boolean async) throws Exception {
    Client direct = startDurable();
    CountDownLatch retried = new CountDownLatch(1);
    CountDownLatch delivered = new CountDownLatch(1);
    proxy.once(
        Request.Commit.class,
        (pipe, stream, commit) -> {
          pipe.halfOpen = true;
          pipe.client.close();
          await(retried);
          try {
            pipe.forward(stream, commit);
          } finally {
            delivered.countDown();
          }
          return false;
        });
    // A blind add conflicts with nothing, so only the resolution can stop the first commit.
    Client client = proxied();
    if (async) {
      await(client.asyncConnection().add(ACCOUNTS, "a", 1));
    } else {
      client.connection().add(ACCOUNTS, "a", 1);
    }
    retried.countDown();
    await(delivered);
    assertThat(proxy.log).containsSubsequence("Resolve", "Outcome", "Begin", "Commit", "Ok");
    assertThat(balance(direct, "a")).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theOutcomeSurvivesARestart(boolean landed) throws Exception {
    startDurable();
    Connection c = proxied().connection();
    proxy.once(
        landed ? Reply.Ok.class : Request.Commit.class,
        (pipe, stream, message) -> {
          pipe.halfOpen = true;
          restart();
          return cut(pipe, stream, message);
        });
    c.begin();
    increment(c, "a");
    if (landed) {
      c.commit();
    } else {
      assertFails(ErrorCode.CONNECTION_LOST, c::commit);
      c.abort();
    }
    assertThat(c.read(ACCOUNTS, "a")).isEqualTo(landed ? Long.valueOf(1) : null);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aSocketThatGoesSilentIsReplacedInTime(boolean async) throws Exception {
    Client direct = start();
    proxy.once(
        Reply.Ok.class,
        (pipe, stream, ok) -> new CountDownLatch(1).await(PATIENCE_SECONDS, SECONDS));
    assertThat(await(runIncrement(proxied(3000), async))).isEqualTo(1);
    assertThat(balance(direct, "a")).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void onlyAServerThatStaysAwayLeavesTheOutcomeUnknown(boolean async) throws Exception {
    Client direct = start();
    Client client = proxied(1500);
    proxy.once(
        Reply.Ok.class,
        (pipe, stream, ok) -> {
          proxy.rule = LostCommitTest::cut;
          return cut(pipe, stream, ok);
        });
    assertThat(assertFutureFails(ErrorCode.OUTCOME_UNKNOWN, runIncrement(client, async)))
        .isInstanceOf(OutcomeUnknownException.class);
    assertThat(balance(direct, "a")).isEqualTo(1);
  }

  /** Keeps the next commit, or its reply, from arriving until the driver has sent CANCEL. */
  private CountDownLatch holdUntilCancelled(boolean lands) {
    CountDownLatch holding = new CountDownLatch(1);
    AtomicReference<Message> held = new AtomicReference<>();
    proxy.rule =
        (pipe, stream, message) -> {
          if (stream != 0
              && (lands ? message instanceof Reply.Ok : message instanceof Request.Commit)) {
            held.set(message);
            holding.countDown();
            return false;
          }
          if (message instanceof Request.Cancel) {
            await(holding);
            proxy.rule = Proxy.PASS;
            pipe.forward(stream, message);
            pipe.forward(stream, held.get());
            return false;
          }
          return true;
        };
    return holding;
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aSlowCommitIsCancelledAndTakesTheServersAnswer(boolean lands) throws Exception {
    Client direct = start();
    holdUntilCancelled(lands);
    Future<Long> result = runIncrement(proxied(2500), false);
    if (lands) {
      assertThat(await(result)).isEqualTo(1);
    } else {
      assertFutureFails(ErrorCode.TIMEOUT, result);
    }
    assertThat(balance(direct, "a")).isEqualTo(lands ? Long.valueOf(1) : null);
    assertThat(proxy.pipes).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anInterruptedCommitReportsWhatReallyHappened(boolean lands) throws Exception {
    Client direct = start();
    Connection c = proxied().connection();
    CountDownLatch holding = holdUntilCancelled(lands);
    Thread committer = Thread.currentThread();
    threads.execute(
        () -> {
          eventually(() -> holding.getCount() == 0);
          committer.interrupt();
        });
    c.begin();
    increment(c, "a");
    if (lands) {
      c.commit();
    } else {
      assertFails(ErrorCode.CANCELLED, c::commit);
    }
    assertThat(Thread.interrupted()).isTrue();
    assertThat(balance(direct, "a")).isEqualTo(lands ? Long.valueOf(1) : null);
  }

  @Test
  void aCommitWithoutWritesNeedsNoResolving() throws Exception {
    start();
    Connection c = proxied().connection();
    proxy.once(Reply.Ok.class, LostCommitTest::cut);
    c.begin();
    c.read(ACCOUNTS, "a");
    assertFails(ErrorCode.CONNECTION_LOST, c::commit);
    assertThat(proxy.log).doesNotContain("Resolve");
  }

  @Test
  void closingTheClientWaitsForAnOutcomeBeforeSayingGoodbye() throws Exception {
    start();
    Client client = proxied();
    proxy.once(
        Reply.Ok.class,
        (pipe, stream, ok) -> {
          eventually(() -> catchThrowable(client::connection) != null);
          return cut(pipe, stream, ok);
        });
    CompletableFuture<Void> write = client.asyncConnection().write(ACCOUNTS, "a", 1L);
    client.close();
    assertThat(write).isCompleted();
    eventually(() -> proxy.log.contains("Goodbye"));
    assertThat(proxy.log).endsWith("Resolve", "Outcome", "Goodbye");
  }

  @ParameterizedTest
  @MethodSource(SCHEMES)
  void randomCutsLoseAndDoubleNothing(String scheme) throws Exception {
    Client direct = start(scheme);
    long seed = Long.getLong("seed", 1);
    System.out.println("LostCommitTest seed " + seed);
    Random random = new Random(seed);
    Client client = proxied();
    proxy.rule = (pipe, stream, message) -> random.nextInt(150) != 0 || cut(pipe, stream, message);
    List<Callable<Object>> workers = new ArrayList<>();
    for (int i = 0; i < 8; i++) {
      boolean async = i % 2 == 0;
      workers.add(
          () -> {
            for (int j = 0; j < 50; j++) {
              await(runIncrement(client, async));
            }
            return null;
          });
    }
    for (Future<Object> worker : threads.invokeAll(workers)) {
      await(worker);
    }
    assertThat(balance(direct, "a")).isEqualTo(400);
    assertThat(proxy.log).contains("Resolve");
  }
}
