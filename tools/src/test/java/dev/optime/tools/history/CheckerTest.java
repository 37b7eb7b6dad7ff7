package dev.optime.tools.history;

import static dev.optime.tools.history.Transaction.Outcome.ABORTED;
import static dev.optime.tools.history.Transaction.Outcome.COMMITTED;
import static dev.optime.tools.history.Transaction.Outcome.LOST;
import static dev.optime.tools.history.Transaction.Outcome.UNKNOWN;
import static dev.optime.tools.history.Violation.Kind.MALFORMED_RESULT;
import static dev.optime.tools.history.Violation.Kind.NOT_SERIALIZABLE;
import static dev.optime.tools.history.Violation.Kind.TORN_VIEW;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.tools.history.Transaction.Outcome;
import dev.optime.tools.schedule.Action;
import dev.optime.tools.schedule.Expectation;
import dev.optime.tools.schedule.Result;
import dev.optime.tools.schedule.Row;
import dev.optime.tools.schedule.ScheduleParser;
import dev.optime.tools.schedule.Step;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Written histories. Each starts from x=10 and y=20, and names its transactions T1, T2 and on. */
class CheckerTest {
  private final List<Transaction> transactions = new ArrayList<>();

  @Test
  void writeCycle() {
    add(1, 5, COMMITTED, "write x 11", "write y 21");
    add(2, 6, COMMITTED, "write x 12", "write y 22");
    add(7, 8, COMMITTED, "read x, y -> [x=12, y=21]");
    assertViolation(NOT_SERIALIZABLE, "a cycle", "both wrote x", "T3 saw y=21");
  }

  @Test
  void abortedRead() {
    add(1, 5, ABORTED, "write x 101");
    add(2, 6, COMMITTED, "read x -> 101");
    assertViolation(NOT_SERIALIZABLE, "T2 saw x=101, which T1 wrote but had not committed");
  }

  @Test
  void intermediateRead() {
    add(1, 5, COMMITTED, "write x 101", "write x 11");
    add(2, 6, COMMITTED, "read x -> 101");
    assertViolation(NOT_SERIALIZABLE, "T2 saw x=101, which T1 wrote and then replaced");
  }

  @Test
  void valueFromNowhere() {
    add(1, 2, COMMITTED, "scan -> [q=7, x=10, y=20]");
    assertViolation(NOT_SERIALIZABLE, "T1 saw q=7, which nobody wrote");
  }

  @Test
  void circularInformationFlow() {
    add(1, 5, COMMITTED, "write x 11", "read y -> 22");
    add(2, 6, COMMITTED, "write y 22", "read x -> 11");
    assertViolation(
        NOT_SERIALIZABLE,
        "T2 before T1: T1 saw y=22, which T2 left",
        "T1 before T2: T2 saw x=11, which T1 left");
  }

  @Test
  void observedTransactionVanishes() {
    add(1, 5, COMMITTED, "write x 11", "write y 19");
    add(2, 6, COMMITTED, "read x -> 11", "read y -> 20");
    assertViolation(NOT_SERIALIZABLE, "T2 before T1: T2 saw y=20, which T1 replaced");
  }

  @Test
  void lostUpdate() {
    add(1, 5, COMMITTED, "read x -> 10", "write x 11");
    add(2, 6, COMMITTED, "read x -> 10", "write x 12");
    assertViolation(
        NOT_SERIALIZABLE,
        "T1 before T2: T1 saw x=10, which T2 replaced",
        "T2 before T1: T2 saw x=10, which T1 replaced");
  }

  @Test
  void writeSkew() {
    add(1, 5, COMMITTED, "read y -> 20", "write x 11");
    add(2, 6, COMMITTED, "read x -> 10", "delete y");
    assertViolation(NOT_SERIALIZABLE, "T1 saw y=20", "T2 saw x=10");
  }

  @Test
  void writeSkewOnAbsentKeys() {
    add(1, 5, COMMITTED, "read b -> none", "write a 1");
    add(2, 6, COMMITTED, "read a -> none", "write b 2");
    assertViolation(NOT_SERIALIZABLE, "T1 saw b absent", "T2 saw a absent");
  }

  @Test
  void writeSkewOnRangesOfDeletedKeys() {
    add(1, 2, COMMITTED, "delete x", "delete y");
    add(3, 6, COMMITTED, "scan prefix x -> []", "write y 1");
    add(4, 7, COMMITTED, "scan prefix y -> []", "write x 2");
    assertViolation(NOT_SERIALIZABLE, "T2 saw x absent, which T3 replaced");
  }

  @Test
  void phantomInARepeatedScan() {
    add(1, 6, COMMITTED, "scan -> [x=10, y=20]", "scan -> [x=10, y=20, z=1]");
    add(2, 3, COMMITTED, "write z 1");
    assertViolation(NOT_SERIALIZABLE, "T1 saw z absent but would find z=1");
  }

  @ParameterizedTest
  @ValueSource(strings = {"scan limit 1 -> [x=10]", "scan from x1 reversed -> [y=20]"})
  void scanReadsWhatItPassedAndNoMore(String scan) {
    String passed = scan.contains("reversed") ? "z" : "a";
    String spared = scan.contains("reversed") ? "a" : "z";
    add(1, 2, COMMITTED, "write " + spared + " 1");
    add(3, 4, COMMITTED, scan);
    assertAccepted();
    add(0, 0, COMMITTED, "write " + passed + " 1");
    assertViolation(NOT_SERIALIZABLE, "T2 saw " + passed + " absent");
  }

  @Test
  void reverseScanStopsReadingAtItsLimit() {
    add(1, 2, COMMITTED, "write x1 1");
    add(3, 4, COMMITTED, "scan reversed limit 1 -> [y=20]");
    assertAccepted();
    add(5, 6, COMMITTED, "scan reversed limit 2 -> [y=20, x=10]");
    assertViolation(NOT_SERIALIZABLE, "T3 saw x1 absent");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "scan -> [y=20, x=10]",
        "scan reversed -> [x=10, y=20]",
        "scan limit 1 -> [x=10, y=20]",
        "scan to y -> [x=10, y=20]",
        "scan -> [x=10, x=10, y=20]",
        "read x -> [y=20]"
      })
  void impossibleRows(String call) {
    add(1, 2, ABORTED, call);
    assertViolation(MALFORMED_RESULT, "T1");
  }

  @Test
  void staleRead() {
    add(1, 2, COMMITTED, "write x 11");
    add(3, 4, COMMITTED, "read x -> 10");
    assertViolation(NOT_SERIALIZABLE, "T1 before T2: it ended before the other began");
  }

  @Test
  void staleReadOfOneOfSeveralDeletes() {
    add(1, 2, COMMITTED, "delete x");
    add(1, 2, COMMITTED, "delete x");
    add(3, 4, COMMITTED, "write x 11");
    add(5, 6, COMMITTED, "read x -> none");
    assertViolation(NOT_SERIALIZABLE, "T4 saw x absent", "a last writer before it:\n    T3");
  }

  @Test
  void readFromTheFuture() {
    add(1, 2, COMMITTED, "read x -> 11");
    add(3, 4, COMMITTED, "write x 11");
    assertViolation(NOT_SERIALIZABLE, "T1 before T2: it ended before the other began");
  }

  @Test
  void causalReverse() {
    add(2, 3, COMMITTED, "write x 11");
    add(4, 5, COMMITTED, "write y 21");
    add(1, 6, COMMITTED, "scan -> [x=10, y=21]");
    assertViolation(NOT_SERIALIZABLE, "T1 before T2", "T2 before T3", "T3 before T1");
  }

  @Test
  void longFork() {
    add(1, 9, COMMITTED, "write x 11");
    add(2, 9, COMMITTED, "write y 21");
    add(3, 9, COMMITTED, "scan -> [x=11, y=20]");
    assertAccepted();
    add(4, 9, COMMITTED, "scan -> [x=10, y=21]");
    assertViolation(NOT_SERIALIZABLE, "T1 before T3", "T3 before T2", "T2 before T4");
  }

  @Test
  void ownWriteNotSeen() {
    add(1, 2, COMMITTED, "delete x", "scan -> [x=10, y=20]");
    assertViolation(NOT_SERIALIZABLE, "T1 saw x=10 but would find x absent");
  }

  @Test
  void blindWritesMayLandAgainstTheOrderOfTheirCommits() {
    add(1, 6, COMMITTED, "write x 11", "delete y");
    add(2, 3, COMMITTED, "write x 12", "write y 22");
    add(4, 5, COMMITTED, "scan -> [x=12, y=22]");
    add(7, 8, COMMITTED, "scan -> [x=12, y=22]");
    assertAccepted();
  }

  @Test
  void lostAdd() {
    add(1, 3, COMMITTED, "add n 1");
    add(2, 4, COMMITTED, "add n 2", "read n -> 3");
    assertAccepted();
    add(5, 6, COMMITTED, "read n -> 2");
    assertViolation(NOT_SERIALIZABLE, "T3 saw n=2 but would find n=3");
  }

  @Test
  void overdraft() {
    add(1, 3, COMMITTED, "add x -7 floor 0");
    add(2, 4, ABORTED, "add x -70 floor 0");
    assertAccepted();
    add(2, 4, COMMITTED, "add x -6 floor 0");
    assertViolation(NOT_SERIALIZABLE, "needed at least x=0 but would find x=-3");
  }

  @Test
  void tornViewOfAnAbortedTransaction() {
    add(2, 3, COMMITTED, "write x 5", "write y 25");
    add(1, 4, ABORTED, "read x -> 10", "scan from y -> [y=25]", "write z 1");
    assertViolation(TORN_VIEW, "T2 saw x=10, which T1 replaced", "T2 saw y=25, which T1 left");
  }

  @Test
  void dirtyReadByAnAbortedTransaction() {
    add(1, 4, ABORTED, "write x 101");
    add(2, 3, ABORTED, "read x -> 101");
    assertViolation(TORN_VIEW, "which T1 wrote but had not committed");
  }

  @Test
  void abortedViewsMayBeStaleAndMayDisagree() {
    add(1, 5, COMMITTED, "write x 11");
    add(2, 6, COMMITTED, "write y 21");
    add(3, 4, ABORTED, "scan -> [x=11, y=20]");
    add(3, 4, ABORTED, "scan -> [x=10, y=21]");
    add(7, 8, ABORTED, "scan -> [x=10, y=20]");
    assertAccepted();
  }

  @ParameterizedTest
  @ValueSource(strings = {"[x=10, y=20]", "[x=11]"})
  void unknownCommitMayLandLateOrNever(String rows) {
    add(1, Transaction.NEVER, UNKNOWN, "write x 11", "delete y");
    add(2, 3, COMMITTED, "scan -> [x=10, y=20]");
    add(4, 5, COMMITTED, "scan -> " + rows);
    assertAccepted();
  }

  @Test
  void unknownCommitLandsWhole() {
    add(1, Transaction.NEVER, UNKNOWN, "write x 11", "delete y");
    add(2, 3, COMMITTED, "scan -> [x=11, y=20]");
    assertViolation(NOT_SERIALIZABLE, "T2 saw y=20 but would find y absent");
  }

  @Test
  void unknownCommitCannotLandAfterItsLastChance() {
    add(1, 2, UNKNOWN, "write x 11");
    add(3, 4, COMMITTED, "read x -> 10");
    assertAccepted();
    add(5, 6, COMMITTED, "read x -> 11");
    assertViolation(NOT_SERIALIZABLE, "T3 saw x=11");
  }

  @Test
  void writeLostInACrashMayBeSeenOnlyByThoseWhoDoNotCommit() {
    add(1, 5, LOST, "write x 5", "write y 25");
    add(2, 3, ABORTED, "scan -> [x=5, y=25]");
    add(6, 7, COMMITTED, "scan -> [x=10, y=20]");
    assertAccepted();
    add(2, 3, ABORTED, "scan -> [x=5, y=20]");
    assertViolation(TORN_VIEW, "T4");
    add(2, 3, COMMITTED, "read x -> 5");
    assertViolation(NOT_SERIALIZABLE, "T5 saw x=5, which T1 wrote but had not committed");
  }

  @Test
  void aReadThatWasRolledBackStillCounts() {
    add(1, 5, COMMITTED, "savepoint s", "read x -> 10", "rollback to s", "write y 21");
    assertAccepted();
    add(2, 4, COMMITTED, "read y -> 20", "write x 11");
    assertViolation(NOT_SERIALIZABLE, "a cycle", "T1 saw x=10");
  }

  @Test
  void anUndoneWriteOrFloorCountsForNothing() {
    add(
        1,
        2,
        COMMITTED,
        "savepoint s",
        "write x 5",
        "add y -30 floor 0",
        "rollback to s",
        "read x -> 10");
    add(3, 4, COMMITTED, "nest a", "in a write x 6", "in a read x -> 6", "in a abort");
    add(5, 6, COMMITTED, "scan -> [x=10, y=20]");
    assertAccepted();
    add(7, 8, COMMITTED, "read x -> 5");
    assertViolation(NOT_SERIALIZABLE, "T4 saw x=5, which T1 wrote");
  }

  @ParameterizedTest
  @ValueSource(strings = {"in b commit", "in b read y -> 21", "in b read y -> 20"})
  void aChildThatReadWhatItsSiblingThenChangedMustFail(String last) {
    String start =
        "nest a; nest b; in b read x -> 10; in a write x 11; in a write y 21; in a commit; ";
    add(1, 2, ABORTED, (start + "in b commit -> fails").split(";"));
    assertAccepted();
    add(1, 2, ABORTED, (start + last).split(";"));
    assertViolation(TORN_VIEW, "T2");
  }

  /** Calls are in the syntax of schedules, with what was seen after the arrow. */
  private void add(long began, long ended, Outcome outcome, String... calls) {
    List<Transaction.Call> parsed = new ArrayList<>();
    String text = Stream.of(calls).map(call -> "T: " + call + "\n").collect(joining());
    List<Step> steps = ScheduleParser.parse(text + "T: abort", List.of()).steps();
    for (int i = 1; i <= calls.length; i++) {
      Step.Act step = (Step.Act) steps.get(i);
      Result result =
          step.expectations().isEmpty()
              ? Result.OK
              : ((Expectation.Returns) step.expectations().get(0).choices().get(0)).result();
      parsed.add(new Transaction.Call((Action) step.command(), result));
    }
    transactions.add(
        new Transaction("T" + (transactions.size() + 1), began, ended, outcome, parsed));
  }

  private Optional<Violation> check() {
    return Checker.check(new History(List.of(new Row("x", 10), new Row("y", 20)), transactions));
  }

  private void assertAccepted() {
    assertThat(check()).isEmpty();
  }

  private void assertViolation(Violation.Kind kind, String... phrases) {
    Violation violation = check().orElseThrow();
    assertThat(violation.kind()).as("%s", violation).isEqualTo(kind);
    assertThat(violation.explanation()).contains(phrases);
  }
}
