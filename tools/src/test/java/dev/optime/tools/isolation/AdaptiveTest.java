package dev.optime.tools.isolation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.Codec;
import dev.optime.Table;
import dev.optime.tools.schedule.Action;
import dev.optime.tools.schedule.Result;
import dev.optime.tools.schedule.Row;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How {@code adaptive} learns and forgets. The bounds are far from any sensible tuning. */
class AdaptiveTest {
  private static final Table<String, Long> COUNTERS =
      Table.of("counters", Codec.STRING, Codec.LONG);
  private static final int MAX_ROUNDS_TO_HEAT = 50;
  private static final int QUIET_ROUNDS = 500;

  private final Theatre theatre = new Theatre("adaptive");
  private final SocketStage stage = theatre.stage(COUNTERS.name());

  @AfterEach
  void stop() {
    stage.close();
    theatre.close();
  }

  @Test
  void keyThatLosesUpdatesHandsOutLocks() {
    assertThat(heat("hot")).as("updates lost before it was hot").isPositive();
    for (int round = 0; round < 10; round++) {
      assertThat(secondIncrementWaits("hot")).isTrue();
    }
    assertThat(secondIncrementWaits("cold")).isFalse();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void keyCoolsOnceNobodyCompetesForIt(boolean written) {
    heat("hot");
    for (int round = 0; round < QUIET_ROUNDS; round++) {
      theatre.client.run(
          tx -> {
            long value = tx.read(COUNTERS, "hot");
            tx.write(COUNTERS, written ? "hot" : "elsewhere", value + 1);
            return null;
          });
    }
    assertThat(secondIncrementWaits("hot")).isFalse();
  }

  @Test
  void oneTransactionLocksItsHotKeyAndValidatesItsColdOne() {
    heat("hot");
    begin("T1", "T2", "T3");
    long before = value(now("T1", read("hot")));
    now("T1", read("cold"));
    CompletableFuture<Result> rival = perform("T2", read("hot"));
    assertThat(rival).isNotDone();

    now("T3", new Action.Write("cold", 3));
    assertThat(now("T3", new Action.Commit())).isEqualTo(Result.OK);
    now("T1", new Action.Write("hot", -1));
    assertThat(now("T1", new Action.Commit()))
        .isInstanceOfSatisfying(
            Result.Aborted.class, lost -> assertThat(lost.reason()).contains("cold"));
    assertThat(value(rival.join())).isEqualTo(before);
  }

  @Test
  void retryLocksWhatItLostOn() {
    begin("setup");
    now("setup", new Action.Write("rate", 1));
    now("setup", new Action.Commit());
    List<CompletableFuture<Result>> rivals = new ArrayList<>();
    theatre.client.run(
        tx -> {
          long rate = tx.read(COUNTERS, "rate");
          tx.write(COUNTERS, "price", rate * 100);

          String rival = "rival" + rivals.size();
          begin(rival);
          now(rival, new Action.Write("rate", rate + 1));
          rivals.add(perform(rival, new Action.Commit()));
          assertThat(rivals.get(rivals.size() - 1).isDone())
              .as(rival + " is through")
              .isEqualTo(rivals.size() == 1);
          return null;
        });
    assertThat(rivals)
        .hasSize(2)
        .allSatisfy(commit -> assertThat(commit.join()).isEqualTo(Result.OK));
    assertThat(theatre.client.connection().readAll(COUNTERS, List.of("price", "rate")))
        .containsExactly(200L, 3L);
  }

  /** Returns how many updates were lost before a read of the key had to wait. */
  private int heat(String key) {
    int lost = 0;
    while (!secondIncrementWaits(key)) {
      assertThat(++lost).isLessThan(MAX_ROUNDS_TO_HEAT);
    }
    return lost;
  }

  /** Overlaps two increments. The second either waits to read and commits, or does neither. */
  private boolean secondIncrementWaits(String key) {
    begin("first", "second");
    long before = value(now("first", read(key)));
    CompletableFuture<Result> read = perform("second", read(key));
    boolean waits = !read.isDone();
    now("first", new Action.Write(key, before + 1));
    assertThat(now("first", new Action.Commit())).isEqualTo(Result.OK);

    assertThat(value(read.join())).isEqualTo(waits ? before + 1 : before);
    now("second", new Action.Write(key, value(read.join()) + 1));
    assertThat(now("second", new Action.Commit()))
        .isInstanceOf(waits ? Result.Ok.class : Result.Aborted.class);
    return waits;
  }

  private void begin(String... transactions) {
    for (String transaction : transactions) {
      now(transaction, new Action.Begin(false));
    }
  }

  private CompletableFuture<Result> perform(String transaction, Action action) {
    CompletableFuture<Result> result = stage.perform(transaction, action);
    stage.settle();
    return result;
  }

  private Result now(String transaction, Action action) {
    CompletableFuture<Result> result = perform(transaction, action);
    assertThat(result).as("%s: %s", transaction, action).isDone();
    return result.join();
  }

  private static Action read(String key) {
    return new Action.Read(List.of(key), false);
  }

  private static long value(Result result) {
    return ((Result.Rows) result).rows().stream().mapToLong(Row::value).sum();
  }
}
