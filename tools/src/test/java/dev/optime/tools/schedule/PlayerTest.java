package dev.optime.tools.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlayerTest {
  private static final List<String> SCHEMES = List.of("here", "elsewhere");
  private static final String WAITING =
      """
      setup: x = 1
      T1: write x 2 -> proceeds
      T2: read x -> waits; 2; 7 under elsewhere
      T2: write y = x * 10
      T1: read x -> 2
      T1: commit
      T2: resumes -> [x=2] under here
      T2: commit
      expect: T1, T2 commit
      final: [x=2, y=20]
      """;

  @Test
  void laterStepsQueueBehindAWait() {
    Trace trace = Player.play(ScheduleParser.parse(WAITING, SCHEMES), new OneLock(0));
    assertThat(trace.events())
        .extracting(Trace.Event::line)
        .containsExactly(2, 2, 3, 5, 6, 3, 4, 8);
    assertThat(trace.toString()).contains("T2: read x -> [x=2], after waiting until line 6");
    assertThat(failures(WAITING)).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '/',
      textBlock =
          """
          proceeds        / waits                     / line 2: expected waits, but got ok at once
          waits; 2        / proceeds; 2               / line 3: expected proceeds
          waits; 2        / 1 | aborts                / line 3: expected [x=1] or aborts, but got [x=2]
          under elsewhere / under here, elsewhere     / line 3: expected [x=7]
          T1: read x -> 2 / T2: resumes               / line 5: line 4 ended no wait of T2
          [x=2] under     / [x=1] under               / line 7: expected [x=1]
          T1, T2 commit   / exactly one of T1, T2 commits / line 9: expected 1 of T1, T2 to commit
          T1, T2 commit   / T2 aborts                 / line 9: expected 0 of T2 to commit, but T2 did
          T1, T2 commit   / nobody waits              / line 9: expected no wait, but T2 waited on line 3
          y=20]           / y=10] | []                / line 10: expected to end as [x=2, y=10] or []
          """)
  void everyKindOfExpectationCanFail(String right, String wrong, String failure) {
    assertThat(failures(WAITING.replace(right, wrong)))
        .singleElement()
        .asString()
        .startsWith(failure);
  }

  @Test
  void abortSkipsTheRestAndRetryRunsItAgain() {
    Schedule schedule =
        ScheduleParser.parse(
            """
            T1: read x -> aborts
            T1: write x = x + 1 -> aborts
            T1: commit -> aborts
            T1: retry
            T1: retry
            expect: T1 commits
            final: [x=1]
            """,
            SCHEMES);
    assertThat(Judge.failures(schedule, "here", Player.play(schedule, new OneLock(1)))).isEmpty();
  }

  @Test
  void valueThatCannotBeComputedIsReportedWithItsLine() {
    assertThatThrownBy(() -> failures("T1: read x\nT1: write y = 1 / x\nT1: commit"))
        .isInstanceOf(ScheduleException.class)
        .hasMessageStartingWith("line 2: the value cannot be computed");
  }

  private static List<String> failures(String text) {
    Schedule schedule = ScheduleParser.parse(text, SCHEMES);
    return Judge.failures(schedule, "here", Player.play(schedule, new OneLock(0)));
  }

  /** Locks the whole table from a transaction's first access, and refuses the first few reads. */
  private static final class OneLock implements Stage {
    private record Request(String transaction, Action action, CompletableFuture<Result> result) {}

    private final Map<String, Long> table = new TreeMap<>();
    private final List<Request> requests = new ArrayList<>();
    private int refusals;
    private String holder;

    OneLock(int refusals) {
      this.refusals = refusals;
    }

    @Override
    public CompletableFuture<Result> perform(String transaction, Action action) {
      Request request = new Request(transaction, action, new CompletableFuture<>());
      requests.add(0, request);
      return request.result;
    }

    @Override
    public void settle() {
      for (Request request : requests) {
        if (request.action instanceof Action.Begin) {
          request.result.complete(Result.OK);
        } else if (holder == null || holder.equals(request.transaction)) {
          holder = request.transaction;
          request.result.complete(run(request.action));
        }
      }
      requests.removeIf(request -> request.result.isDone());
    }

    private Result run(Action action) {
      if (action instanceof Action.Write write) {
        table.put(write.key(), write.value());
        return Result.OK;
      }
      if (action instanceof Action.Commit || (action instanceof Action.Read && refusals-- > 0)) {
        holder = null;
        return action instanceof Action.Commit ? Result.OK : new Result.Aborted("refused");
      }
      return new Result.Rows(
          table.keySet().stream()
              .filter(key -> !(action instanceof Action.Read read) || read.keys().contains(key))
              .map(key -> new Row(key, table.get(key)))
              .toList());
    }

    @Override
    public void evict() {
      throw new UnsupportedOperationException("These schedules do not evict");
    }
  }
}
