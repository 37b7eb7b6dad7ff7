package dev.optime.tools.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BenchTest {
  enum Bug {
    NONE,
    LOSES_A_WRITE,
    DROPS_A_COMMIT,
    DOUBLES_A_COMMIT,
    CRASHES
  }

  @TempDir Path folder;
  private final StringWriter report = new StringWriter();
  private final StringWriter progress = new StringWriter();

  @ParameterizedTest
  @CsvSource({
    "TRANSFER, NONE, invariant holds",
    "SCAN, NONE, invariant holds",
    "TRANSFER, LOSES_A_WRITE, 'INVARIANT BROKEN, a total of 99,999 instead of 100,000'",
    "HOT, DROPS_A_COMMIT, 'INVARIANT BROKEN, the balances do not match'",
    "ONE_SHOT, DOUBLES_A_COMMIT, 'INVARIANT BROKEN, the balances do not match'",
    "READ_MOSTLY, DROPS_A_COMMIT, 'INVARIANT BROKEN, the balances do not match'",
    "SCAN, DROPS_A_COMMIT, rows instead of"
  })
  void oneFaultyCommitBreaksTheInvariant(Workload workload, Bug bug, String finding) {
    boolean held = run(workload, new Model("model", bug));

    assertThat(report.toString()).contains(finding);
    assertThat(held).isEqualTo(bug == Bug.NONE);
  }

  @Test
  void targetsTakeTurnsAndRetriesAreNotCommits() {
    run(Workload.TRANSFER, new Model("a", Bug.NONE), new Model("b", Bug.NONE));

    assertThat(progress.toString()).containsSubsequence("1/2  a,", "1/2  b,", "2/2  b,", "2/2  a,");
    assertThat(report.toString()).contains(" 25.0% ");
  }

  @Test
  void aFailureNamesItsTargetAndStopsThemAll() {
    Model sound = new Model("sound", Bug.NONE);
    Model faulty = new Model("faulty", Bug.CRASHES);

    assertThatThrownBy(() -> run(Workload.TRANSFER, sound, faulty))
        .hasMessage("faulty: a transaction failed: out of order");
    assertThat(List.of(sound.closed, faulty.closed)).containsOnly(true);
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void aCommitAfterItsTurnCountsForLatencyButNotForTheRate() {
    Tally tally = new Tally();
    tally.addCommit(new Work.OneShot(0, 1), 1, 1_000_000, true);
    tally.addCommit(new Work.OneShot(0, 1), 1, 900_000_000, false);

    assertThat(tally.commitsInTime()).isEqualTo(1);
    assertThat(tally.latencyMillis(99)).isCloseTo(900, within(9.0));
  }

  @Test
  void ratiosAreOfMediansAgainstThePeersBestRow() {
    Result ours = result("ours", row(Style.Kind.THREADS, 100.0, 900.0, 5_000.0));
    Result peer =
        result(
            "peer",
            row(Style.Kind.CLIENTS, 10.0, 2_000.0, 20.0),
            row(Style.Kind.CLIENTS, 200.0, 400.0));

    Report.print(plan(Workload.HOT), List.of(), List.of(ours, peer), new PrintWriter(report));

    assertThat(report.toString()).contains(" 900 | 100-5,000 |", " 3.00x |");
  }

  @Test
  void readMostlyHasItsStatedShape() {
    WorkSource source = new WorkSource(Workload.READ_MOSTLY, 1_000);
    int draws = 100_000;
    int writers = 0;
    int mostPopularFirst = 0;
    for (int i = 0; i < draws; i++) {
      Work work = source.next();
      List<Long> keys =
          work instanceof Work.Transfer transfer ? transfer.keys() : ((Work.Lookup) work).keys();
      assertThat(keys.stream().distinct().count()).isEqualTo(10);
      writers += work instanceof Work.Transfer ? 1 : 0;
      mostPopularFirst += keys.get(0) == Accounts.key(0) ? 1 : 0;
    }

    // Each margin is about ten standard deviations.
    double zipf = 1 / IntStream.rangeClosed(1, 1_000).mapToDouble(n -> Math.pow(n, -0.99)).sum();
    assertThat((double) writers / draws).isCloseTo(0.1, within(0.01));
    assertThat((double) mostPopularFirst / draws).isCloseTo(zipf, within(0.01));
  }

  private boolean run(Workload workload, Target... targets) {
    return Bench.run(
            plan(workload), List.of(targets), new PrintWriter(report), new PrintWriter(progress))
        .held();
  }

  private Plan plan(Workload workload) {
    List<Integer> two = List.of(2);
    return new Plan(
        workload, 100, two, two, two, Duration.ZERO, Duration.ofMillis(10), 2, 0, folder);
  }

  private static Result result(String name, Result.Row... rows) {
    return new Result(new Model(name, Bug.NONE), name, List.of(rows), Optional.empty());
  }

  private static Result.Row row(Style.Kind kind, Double... rates) {
    return new Result.Row("style", kind, 2, List.of(rates), new Tally(), Optional.empty());
  }

  /** A table in memory, whose bug strikes its first writing commit and no other. */
  private static final class Model implements Target, Deployment, Threads.Worker {
    private static final int COMMITS_IN_A_TURN = 500;

    private final String name;
    private final Map<Long, Long> table = new HashMap<>();
    private Bug bug;
    private int accounts;
    private boolean closed;

    Model(String name, Bug bug) {
      this.name = name;
      this.bug = bug;
    }

    @Override
    public String name() {
      return name;
    }

    @Override
    public Deployment start(Setup setup) {
      accounts = setup.accounts();
      return this;
    }

    @Override
    public String version() {
      return name;
    }

    @Override
    public List<ProcessHandle> processes() {
      return List.of(ProcessHandle.current());
    }

    @Override
    public void populate() {
      for (int number = 0; number < accounts; number++) {
        table.put(Accounts.key(number), Accounts.OPENING_BALANCE);
      }
    }

    @Override
    public List<Style> styles() {
      return List.of(new Style(name, Style.Kind.THREADS, count -> Threads.of(count, () -> this)));
    }

    /** Goes by a count and not by the clock, so that a slow machine cannot hide the bug. */
    @Override
    public synchronized void work(Turn turn) {
      for (int i = 0; i < COMMITS_IN_A_TURN; i++) {
        Work work = turn.next();
        if (!(work instanceof Work.Lookup)) {
          commit(writes(work));
        }
        turn.committed(work, 4, System.nanoTime());
      }
    }

    private void commit(List<Map.Entry<Long, Long>> writes) {
      List<Map.Entry<Long, Long>> done = new ArrayList<>(writes);
      switch (bug) {
        case NONE -> {}
        case LOSES_A_WRITE -> done.remove(1);
        case DROPS_A_COMMIT -> done.clear();
        case DOUBLES_A_COMMIT -> done.addAll(writes);
        case CRASHES -> throw new IllegalStateException("out of order");
      }
      bug = Bug.NONE;
      done.forEach(write -> table.merge(write.getKey(), write.getValue(), Long::sum));
    }

    private static List<Map.Entry<Long, Long>> writes(Work work) {
      if (work instanceof Work.Scan scan) {
        return List.of(Map.entry(scan.insertedKey(Work.Scan.ROWS, scan.from()), 0L));
      }
      Work.OneShot move =
          work instanceof Work.Transfer transfer
              ? new Work.OneShot(transfer.from(), transfer.to())
              : (Work.OneShot) work;
      return List.of(Map.entry(move.from(), -Work.AMOUNT), Map.entry(move.to(), Work.AMOUNT));
    }

    @Override
    public synchronized void readInto(Books books) {
      table.forEach(books::addRow);
    }

    @Override
    public void close() {
      closed = true;
    }
  }
}
