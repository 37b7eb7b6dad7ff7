package dev.optime.tools.bench;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Every bound on a time here is a lower one, which a slow machine cannot break. */
class PaceTest {
  private static final Duration TURN = Duration.ofMillis(100);
  private static final WorkSource SOURCE = new WorkSource(Workload.ONE_SHOT, 100);

  @Test
  void aStallIsChargedToAllThatItKeptFromStarting() throws Exception {
    AtomicBoolean first = new AtomicBoolean(true);
    Tally tally =
        run(
            1_000,
            work -> {
              Thread.sleep(first.getAndSet(false) ? 300 : 0);
              return 1;
            });

    // Only one was slow to commit, but the one due at 50 ms could not start until 300 ms.
    assertThat(tally.due()).isEqualTo(100);
    assertThat(tally.latencyMillis(50)).isGreaterThan(245);
    assertThat(report(tally)).contains("RATE NOT SUSTAINED, 0 of 100 committed in time");
  }

  @Test
  void aBacklogIsGivenUpAndTheReportSaysSo() throws Exception {
    Tally tally =
        run(
            1_000_000,
            work -> {
              Thread.sleep(1);
              return 1;
            });

    assertThat(tally.neverStarted()).isGreaterThan(50_000);
    assertThat(report(tally)).contains("RATE NOT SUSTAINED", "never started");
  }

  @Test
  void nothingStartsEarly() throws Exception {
    long beforeNanos = System.nanoTime();

    Tally tally = run(100, work -> 1);

    assertThat(tally.commits() + tally.neverStarted()).isEqualTo(10);
    assertThat(tally.neverStarted()).isNotNegative();
    assertThat(Duration.ofNanos(System.nanoTime() - beforeNanos).toMillis())
        .isGreaterThanOrEqualTo(90);
  }

  @ParameterizedTest
  @CsvSource({"98, true", "97, false"})
  void aRateIsSustainedIfNearlyAllCommitInTime(int inTime, boolean sustained) {
    Tally tally = new Tally();
    tally.addDue(100);
    for (int i = 0; i < 100; i++) {
      tally.addCommit(SOURCE.next(), 1, 1_000, i < inTime);
    }

    assertThat(report(tally).contains("NOT SUSTAINED")).isNotEqualTo(sustained);
  }

  @ParameterizedTest
  @CsvSource({"1, 1500", "3, 1000", "7, 100", "33333, 1234", "100000000, 3600000"})
  void thoseDueAreExactlyThoseWithASlotInTheTurn(int perSecond, long millis) {
    Pace.Fixed pace = new Pace.Fixed(perSecond);
    Duration length = Duration.ofMillis(millis);

    assertThat(pace.offsetNanos(pace.dueIn(length) - 1)).isLessThan(length.toNanos());
    assertThat(pace.offsetNanos(pace.dueIn(length))).isGreaterThanOrEqualTo(length.toNanos());
  }

  private static Tally run(int perSecond, Threads.Session session) throws Exception {
    try (Load load = Threads.of(1, () -> session)) {
      return Turn.run(load, SOURCE, TURN, new Pace.Fixed(perSecond));
    }
  }

  private static String report(Tally tally) {
    List<Integer> one = List.of(1);
    Plan plan = new Plan(Workload.ONE_SHOT, 100, one, one, one, TURN, TURN, 1, 1_000, Path.of(""));
    Result.Row row =
        new Result.Row("style", Style.Kind.THREADS, 1, List.of(0.0), tally, Optional.empty());
    Target target =
        new OptimeTarget(
            "unused",
            false,
            folder -> {
              throw new AssertionError("a report starts nothing");
            });
    StringWriter text = new StringWriter();
    Result result = new Result(target, "version", List.of(row), Optional.empty());
    Report.print(plan, List.of(), List.of(result), new PrintWriter(text));
    return text.toString();
  }
}
