package dev.optime.engine.driver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.optime.AsyncConnection;
import dev.optime.Client;
import dev.optime.ConflictException;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class RunTest extends DriverFixture {
  private static final Failure CONFLICT =
      new Failure(
          ErrorCode.CONFLICT,
          false,
          "lost",
          List.of(new Reply.Place("accounts", new byte[] {'a'})));

  /**
   * Answers the first {@code count} reads with {@code failure}. Returns the losses of each BEGIN.
   */
  private List<Integer> failReads(int count, Failure failure) {
    List<Integer> losses = new CopyOnWriteArrayList<>();
    proxy.rule =
        (pipe, stream, message) -> {
          if (message instanceof Request.Begin begin) {
            losses.add(begin.losses());
          }
          if (message instanceof Reply.Values && losses.size() <= count) {
            pipe.forward(stream, failure);
            return false;
          }
          return true;
        };
    return losses;
  }

  @ParameterizedTest
  @MethodSource(SCHEMES)
  void aContendedCounterEqualsItsCommitsThroughBothApisAtOnce(String scheme) throws Exception {
    start(scheme);
    Client client = connect(server.url() + "?sockets=2");
    List<Future<Long>> results = new ArrayList<>();
    for (int round = 0; round < 20; round++) {
      for (int i = 0; i < 24; i++) {
        results.add(runIncrement(client, i % 3 == 0));
      }
      await(results.get(results.size() - 1));
    }
    Set<Long> seen = new HashSet<>();
    for (Future<Long> result : results) {
      seen.add(await(result));
    }
    assertThat(seen).hasSameSizeAs(results);
    assertThat(balance(client, "a")).isEqualTo(results.size());
  }

  @ParameterizedTest
  @MethodSource(SCHEMES)
  void ofTwoWhoReadThenWriteOneLosesAndLearnsWhy(String scheme) throws Exception {
    Client client = start(scheme);
    AsyncConnection first = client.asyncConnection();
    AsyncConnection second = client.asyncConnection();
    first.begin();
    second.begin();
    await(CompletableFuture.allOf(first.read(ACCOUNTS, "a"), second.read(ACCOUNTS, "a")));
    first.write(ACCOUNTS, "a", 1L);
    second.write(ACCOUNTS, "a", 2L);
    List<CompletableFuture<Void>> commits = List.of(first.commit(), second.commit());
    List<ConflictException> losses = new ArrayList<>();
    for (CompletableFuture<Void> commit : commits) {
      if (await(commit.handle((nothing, thrown) -> thrown)) instanceof ConflictException loss) {
        losses.add(loss);
      }
    }
    assertThat(losses).hasSize(1);
    assertThat(losses.get(0).table()).isEqualTo("accounts");
    assertThat(losses.get(0).key()).containsExactly('a');
    assertThat(balance(client, "a")).isEqualTo(commits.get(0).isCompletedExceptionally() ? 2 : 1);
  }

  @Test
  void aDeadlockCarriesItsCycleAndTheCallersStack() throws Exception {
    start();
    List<Reply.Place> cycle =
        List.of(new Reply.Place("t", new byte[] {1}), new Reply.Place("u", new byte[] {2}));
    failReads(1, new Failure(ErrorCode.DEADLOCK, false, "deadlock", cycle));
    Connection c = proxied().connection();
    c.begin();
    ConflictException deadlock =
        (ConflictException) assertFails(ErrorCode.DEADLOCK, () -> c.read(ACCOUNTS, "a"));
    assertThat(deadlock.cycle()).hasToString("[t/01, u/02]");
    assertThat(deadlock).hasStackTraceContaining("aDeadlockCarriesItsCycleAndTheCallersStack");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void eachAttemptTellsTheServerItsLosses(boolean async) throws Exception {
    start();
    List<Integer> losses = failReads(5, CONFLICT);
    assertThat(await(runIncrement(proxied(), async))).isEqualTo(1);
    assertThat(losses).containsExactly(0, 1, 2, 3, 4, 5);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void retryingEndsAtTheDeadline(boolean async) throws Exception {
    start();
    failReads(Integer.MAX_VALUE, CONFLICT);
    assertFutureFails(ErrorCode.CONFLICT, runIncrement(proxied(1500), async));
  }

  @Test
  void aSwallowedOrWrappedConflictIsRetried() throws Exception {
    start();
    Client client = proxied();
    List<Function<Connection, Long>> handlers =
        List.of(
            tx -> -1L,
            tx -> {
              tx.abort();
              return -1L;
            },
            tx -> {
              throw new IllegalStateException(catchThrowable(tx::flush));
            });
    long expected = 0;
    for (Function<Connection, Long> handler : handlers) {
      failReads(1, CONFLICT);
      long result =
          client.run(
              tx -> {
                try {
                  return increment(tx, "a");
                } catch (ConflictException e) {
                  return handler.apply(tx);
                }
              });
      assertThat(result).isEqualTo(++expected);
    }
    failReads(1, CONFLICT);
    assertThat(await(client.<Long>runAsync(tx -> incrementAsync(tx, "a").exceptionally(e -> -1L))))
        .isEqualTo(4);
  }

  @Test
  void anyOtherExceptionAbortsAndPropagates() throws Exception {
    Client client = start();
    RuntimeException mine = new IllegalStateException("mine");
    assertThatThrownBy(
            () ->
                client.run(
                    tx -> {
                      increment(tx, "a");
                      tx.flush();
                      throw mine;
                    }))
        .isSameAs(mine);
    Future<Long> inCallback =
        client.runAsync(
            tx ->
                incrementAsync(tx, "a").thenCompose(value -> CompletableFuture.failedFuture(mine)));
    Future<Long> atOnce =
        client.runAsync(
            tx -> {
              tx.write(ACCOUNTS, "a", 1L);
              throw mine;
            });
    assertThatThrownBy(() -> await(inCallback)).cause().isSameAs(mine);
    assertThatThrownBy(() -> await(atOnce)).cause().isSameAs(mine);
    assertThat(balance(client, "a")).isNull();
  }

  @Test
  void workCannotEscapeItsTransaction() throws Exception {
    Client client = start();
    assertFails(
        ErrorCode.INVALID_STATE,
        () ->
            client.run(
                tx -> {
                  increment(tx, "a");
                  tx.commit();
                  return null;
                }));
    assertFails(
        ErrorCode.CANCELLED,
        () ->
            client.run(
                tx -> {
                  tx.abort();
                  return increment(tx, "a");
                }));
    Connection leaked = client.run(tx -> tx);
    assertFails(ErrorCode.INVALID_STATE, () -> leaked.write(ACCOUNTS, "a", 1L));
    assertThat(balance(client, "a")).isNull();
  }
}
