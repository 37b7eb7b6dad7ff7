package dev.optime.tools.isolation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.ConflictException;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Optime;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.engine.Server;
import dev.optime.engine.scheme.Schemes;
import dev.optime.tools.history.Crowd;
import dev.optime.tools.history.Deployment;
import dev.optime.tools.history.Seeds;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Promise 8, under every scheme and every option. */
class StarvationTest {
  private static final Table<Long, Long> COUNTERS = Table.of("counters", Codec.LONG, Codec.LONG);
  private static final int KEYS = 300;
  private static final int THREADS = 32;
  private static final int MAX_ATTEMPTS = 10;

  /** What the long transaction adds, which no number of increments could pass for. */
  private static final long BONUS = 1_000_000_000;

  static Stream<String> schemes() {
    return Stream.concat(
        Schemes.names().stream(),
        Stream.of(
            "forward:policy=abort-readers",
            "forward:policy=wait",
            "locking:escalation=100",
            "locking:wait-limit=20",
            "locking:lifetime=20"));
  }

  @ParameterizedTest
  @MethodSource("schemes")
  void longTransactionCommitsAmongShortOnes(String scheme) throws Exception {
    Random random = new Random(Seeds.forTest("starvation under " + scheme));
    AtomicLongArray increments = new AtomicLongArray(KEYS);
    AtomicInteger mostAttempts = new AtomicInteger();
    try (Server server = Deployment.MEMORY.server(scheme, null).start();
        Client many = Optime.connect(server.url() + "?sockets=2");
        Client one = Optime.connect(server.url() + "?timeoutMillis=120000")) {
      int attempts;
      try (Crowd crowd = new Crowd()) {
        CountDownLatch busy = new CountDownLatch(KEYS);
        for (int i = 0; i < THREADS; i++) {
          Random own = new Random(random.nextLong());
          crowd.repeat(
              () -> {
                int key = own.nextInt(KEYS);
                mostAttempts.accumulateAndGet(attempts(many, tx -> raise(tx, key, 1)), Math::max);
                increments.incrementAndGet(key);
                busy.countDown();
              });
        }
        assertThat(busy.await(1, TimeUnit.MINUTES)).isTrue();
        List<Integer> keys = new ArrayList<>(IntStream.range(0, KEYS).boxed().toList());
        attempts =
            attempts(
                one,
                tx -> {
                  Collections.shuffle(keys, random);
                  keys.forEach(key -> raise(tx, key, BONUS));
                });
      }
      System.out.printf(
          "  it took %d attempts, and an increment at most %d%n", attempts, mostAttempts.get());
      Connection audit = one.connection();
      for (int key = 0; key < KEYS; key++) {
        assertThat(audit.read(COUNTERS, (long) key))
            .as("key %d", key)
            .isEqualTo(BONUS + increments.get(key));
      }
    }
  }

  /**
   * The work claims a conflict on every attempt but the last, so it has each degree of priority.
   */
  @ParameterizedTest
  @MethodSource("schemes")
  void priorityStallsNoOtherKeys(String scheme) {
    try (Theatre theatre = new Theatre(scheme)) {
      AtomicInteger attempt = new AtomicInteger();
      theatre.client.run(
          tx -> {
            // Few enough keys that a transaction without priority does not escalate either.
            for (int key = 0; key < 50; key++) {
              raise(tx, key, 1);
            }
            tx.flush();
            // This thread holds those keys, so whatever waited for them would never return.
            theatre.client.run(
                other -> {
                  assertThat(other.scan(COUNTERS, Range.of(50L, 100L))).isEmpty();
                  raise(other, 100, 1);
                  return null;
                });
            Connection snapshot = theatre.client.connection();
            snapshot.beginReadOnly();
            assertThat(snapshot.read(COUNTERS, 100L)).isEqualTo(attempt.incrementAndGet());
            snapshot.commit();
            if (attempt.get() < MAX_ATTEMPTS) {
              throw new ConflictException(ErrorCode.CONFLICT, "lost on purpose", List.of());
            }
            return null;
          });
      assertThat(theatre.client.connection().readAll(COUNTERS, List.of(0L, 100L)))
          .containsExactly(1L, (long) MAX_ATTEMPTS);
    }
  }

  /** Runs the work to its commit, and returns how many attempts that took. */
  private static int attempts(Client client, Consumer<Connection> work) {
    AtomicInteger attempts = new AtomicInteger();
    client.run(
        tx -> {
          assertThat(attempts.incrementAndGet()).as("attempts").isLessThanOrEqualTo(MAX_ATTEMPTS);
          work.accept(tx);
          return null;
        });
    return attempts.get();
  }

  private static void raise(Connection tx, long key, long by) {
    Long value = tx.read(COUNTERS, key);
    tx.write(COUNTERS, key, value == null ? by : value + by);
  }
}
