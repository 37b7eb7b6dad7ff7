package dev.optime.tools.isolation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.optime.AsyncConnection;
import dev.optime.Codec;
import dev.optime.ConflictException;
import dev.optime.ErrorCode;
import dev.optime.Table;
import dev.optime.engine.Backstage;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a deadlock's victim is told and when, and the timeouts that can stand in for detection. */
class DeadlockTest {
  private static final Table<String, Long> ACCOUNTS =
      Table.of("accounts", Codec.STRING, Codec.LONG);
  private static final Table<String, Long> ORDERS = Table.of("orders", Codec.STRING, Codec.LONG);
  private static final int SHORT_MILLIS = 100;
  private static final int LONG_MILLIS = 3_600_000;

  @ParameterizedTest
  @ValueSource(strings = {"locking", "two-version"})
  void youngestIsToldTheWholeCycleWhoeverClosesIt(String scheme) {
    try (Theatre theatre = new Theatre(scheme)) {
      List<Table<String, Long>> tables = List.of(ACCOUNTS, ORDERS, ACCOUNTS);
      List<String> keys = List.of("alice", "o1", "bob");
      tables.forEach(table -> theatre.client.connection().write(table, "other", 0L));
      for (int closer = 0; closer < 3; closer++) {
        List<AsyncConnection> ring = List.of(theatre.begin(), theatre.begin(), theatre.begin());
        for (int i = 0; i < 3; i++) {
          ring.get(i).readForUpdate(tables.get(i), keys.get(i)).join();
        }
        List<CompletableFuture<Long>> waits = new ArrayList<>(Collections.nCopies(3, null));
        for (int turn = 1; turn <= 3; turn++) {
          int i = (closer + turn) % 3;
          waits.set(i, ring.get(i).readForUpdate(tables.get((i + 1) % 3), keys.get((i + 1) % 3)));
          // The server is never seen with all three waiting, so no timer can be what breaks it.
          assertThat(theatre.waiting()).isBetween(turn < 3 ? turn : 1, Math.min(turn, 2));
        }

        ConflictException deadlock = Theatre.conflict(waits.get(2));
        assertThat(deadlock.code()).isEqualTo(ErrorCode.DEADLOCK);
        assertThat(deadlock.cycle())
            .extracting(place -> place.table() + "/" + new String(place.key(), UTF_8))
            .containsExactly("accounts/alice", "orders/o1", "accounts/bob");
        assertThat(deadlock.getMessage())
            .containsPattern(
                "this transaction waits for (transaction \\d+) on key .?alice.? of table accounts;"
                    + " \\1 waits for (transaction \\d+) on key .?o1.? of table orders;"
                    + " \\2 waits for this transaction on key .?bob.? of table accounts");
        ring.get(1).commit().join();
        ring.get(0).commit().join();
        ring.forEach(AsyncConnection::close);
      }
    }
  }

  @Test
  void waitLimitAbortsTheWaiterAndSparesTheHolder() {
    try (Theatre theatre = new Theatre("locking:wait-limit=" + SHORT_MILLIS)) {
      AsyncConnection holder = holding(theatre, "a");
      AsyncConnection waiter = holding(theatre, "b");
      ConflictException timeout = Theatre.conflict(waiter.read(ACCOUNTS, "a"));
      assertTimeout(timeout, "a", "wait limit of " + SHORT_MILLIS + " ms");
      assertThat(holder.read(ACCOUNTS, "b").join()).isNull();
      holder.commit().join();
    }
  }

  @Test
  void lockPastItsLifetimeIsBrokenOnlyIfSomeoneWaits() {
    try (Theatre theatre = new Theatre("locking:lifetime=" + SHORT_MILLIS)) {
      AsyncConnection unwanted = holding(theatre, "a");
      AsyncConnection sharing = theatre.begin();
      sharing.read(ACCOUNTS, "c").join();
      AsyncConnection wanted = holding(theatre, "b");

      AsyncConnection waiter = theatre.begin();
      assertThat(waiter.read(ACCOUNTS, "b").join()).isNull();
      assertTimeout(Theatre.conflict(wanted.commit()), "b", "lifetime of " + SHORT_MILLIS + " ms");

      // The other two locks are older than the one that was broken.
      waiter.read(ACCOUNTS, "c").join();
      waiter.commit().join();
      sharing.commit().join();
      unwanted.commit().join();
      assertThat(theatre.client.connection().readAll(ACCOUNTS, List.of("a", "b")))
          .containsExactly(1L, null);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"wait-limit", "lifetime"})
  void timeoutSparesAShorterWait(String option) {
    try (Theatre theatre = new Theatre("locking:" + option + "=" + LONG_MILLIS)) {
      AsyncConnection holder = holding(theatre, "a");
      CompletableFuture<Long> read = theatre.begin().read(ACCOUNTS, "a");
      assertThat(theatre.waiting()).isOne();
      Backstage.evictNow(theatre.server); // This also has the scheme look at its waits.
      holder.commit().join();
      assertThat(read.join()).isOne();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"wait-limit", "lifetime"})
  void timeoutEndsADeadlock(String option) {
    try (Theatre theatre = new Theatre("locking:" + option + "=" + SHORT_MILLIS)) {
      AsyncConnection first = holding(theatre, "a");
      AsyncConnection second = holding(theatre, "b");
      List<CompletableFuture<Long>> reads =
          List.of(first.read(ACCOUNTS, "b"), second.read(ACCOUNTS, "a"));
      assertThat(reads.stream().filter(read -> catchThrowable(read::join) != null))
          .isNotEmpty()
          .allSatisfy(
              read -> assertThat(Theatre.conflict(read).code()).isEqualTo(ErrorCode.LOCK_TIMEOUT));
    }
  }

  private static AsyncConnection holding(Theatre theatre, String key) {
    AsyncConnection holder = theatre.begin();
    holder.write(ACCOUNTS, key, 1L);
    holder.flush().join();
    return holder;
  }

  private static void assertTimeout(ConflictException timeout, String key, String reason) {
    assertThat(timeout.code()).isEqualTo(ErrorCode.LOCK_TIMEOUT);
    assertThat(timeout.table()).isEqualTo("accounts");
    assertThat(timeout.key()).isEqualTo(key.getBytes(UTF_8));
    assertThat(timeout).hasMessageContaining(reason);
  }
}
