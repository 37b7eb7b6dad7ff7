package dev.optime.tools.conformance;

import static dev.optime.tools.conformance.Check.check;
import static dev.optime.tools.conformance.Check.script;

import java.util.List;

/** Transactions that meet. Who loses is up to the scheme, so these judge only the outcome. */
final class ConflictChecks {
  private static final String TIMED_SCHEME = "locking:wait-limit=50";

  private ConflictChecks() {}

  static List<Check> all() {
    return List.of(
        check(
            "6.3",
            "An error that is flagged as still open fails only its request",
            ConflictChecks::stillOpen),
        check("6.21", "A read stays protected after a rollback", ConflictChecks::skewAfterRollback),
        script(
            "9.1",
            "An error lists the key that it is about",
            """
            1: BEGIN; ADD n k -1 0 +floor; COMMIT -> BELOW_FLOOR _ [n k]
            """),
        check(
            "9.2",
            "Of two transactions that update what both have read, one loses",
            ConflictChecks::lostUpdate),
        check(
            "9.2",
            "Of two that insert into the range that both have scanned, one loses",
            ConflictChecks::phantom),
        check("9.3", "A cycle of waits is broken", ConflictChecks::deadlock),
        check(
            "9.3",
            "A wait past the database's limit is LOCK_TIMEOUT",
            ConflictChecks::lockTimeout));
  }

  private static void stillOpen(Probe probe) {
    probe.play("1: BEGIN; FLUSH -> OK\n2: BEGIN; WRITE t k v; COMMIT -> OK");
    Frame late = probe.wire().ask(1, "READ t [k]");
    Skip.unless(
        late.message() == Message.ERROR && late.flagged(),
        "this scheme does not answer a late read with one");
    probe.play("1: READ u [k]; COMMIT -> VALUES [none]; OK");
  }

  private static void skewAfterRollback(Probe probe) {
    probe.play(
        """
        1: BEGIN; SAVEPOINT 1; READ t [a]; ROLLBACK 1 -> VALUES [none]
        2: BEGIN; NEST 1; SELECT 1; READ t [b]; ABORT_CHILD -> VALUES [none]
        1: WRITE t b v; COMMIT
        2: WRITE t a v; COMMIT
        """);
    oneLoses(probe.wire());
  }

  private static void lostUpdate(Probe probe) {
    probe.play(
        """
        1: BEGIN; READ t [k] -> VALUES [none]
        2: BEGIN; READ t [k] -> VALUES [none]
        1: WRITE t k 1; COMMIT
        2: WRITE t k 2; COMMIT
        """);
    oneLoses(probe.wire());
  }

  private static void phantom(Probe probe) {
    probe.play(
        """
        1: BEGIN; SCAN t a z 9 -> ROWS []
        2: BEGIN; SCAN t a z 9 -> ROWS []
        1: WRITE t b v; COMMIT
        2: WRITE t c v; COMMIT
        """);
    oneLoses(probe.wire());
  }

  private static void deadlock(Probe probe) {
    probe.play(
        """
        1: BEGIN; LOCK t none +exclusive; FLUSH -> OK
        2: BEGIN; LOCK u none +exclusive; FLUSH -> OK
        1: LOCK u none +exclusive; COMMIT
        2: LOCK t none +exclusive; COMMIT
        """);
    Frame loss = oneLoses(probe.wire());
    Wire.require(loss, loss.is(Code.LOCK_TIMEOUT) ? "LOCK_TIMEOUT" : "DEADLOCK");
  }

  private static void lockTimeout(Probe probe) {
    Frame changed = probe.wire().ask(1, "CHANGE_SCHEME " + probe.database() + " " + TIMED_SCHEME);
    Skip.unless(!changed.is(Code.INVALID_ARGUMENT), "the server lacks the scheme " + TIMED_SCHEME);
    Wire.require(changed, "OK");
    probe.play(
        """
        1: BEGIN; LOCK t none +exclusive; FLUSH -> OK
        2: BEGIN; READ t [k] -> LOCK_TIMEOUT
        1: COMMIT -> OK
        """);
  }

  /** Takes the answers to the commits of streams 1 and 2, and returns a loser's. */
  private static Frame oneLoses(Wire wire) {
    List<Frame> answers = List.of(wire.next(1), wire.next(2));
    for (Frame answer : answers) {
      Violation.unless(
          answer.message() == Message.OK || answer.isConflict(),
          "expected OK or a conflict, got " + answer);
    }
    return answers.stream()
        .filter(Frame::isConflict)
        .findFirst()
        .orElseThrow(() -> new Violation("both committed"));
  }
}
