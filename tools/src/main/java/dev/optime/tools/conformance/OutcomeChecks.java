package dev.optime.tools.conformance;

import static dev.optime.tools.conformance.Check.alone;
import static dev.optime.tools.conformance.Check.script;
import static dev.optime.tools.conformance.Check.unseen;

import java.util.List;

/** Section 7, where {@code OUTCOME} 0 is aborted, 1 committed and 2 forgotten; and restarts. */
final class OutcomeChecks {

  private OutcomeChecks() {}

  static List<Check> all() {
    return List.of(
        script(
            "7.1",
            "Each stream numbers its own commits, with gaps",
            """
            1: BEGIN; WRITE t a v; COMMIT 1; BEGIN; WRITE t b v; COMMIT 7 -> OK; OK
            2: BEGIN; WRITE t c v; COMMIT 1 -> OK
            b1: RESOLVE $a 1 7; RESOLVE $a 2 1; RESOLVE $a 2 7 -> OUTCOME 1; OUTCOME 1; OUTCOME 0
            0: -> closed
            """),
        script(
            "7.2",
            "RESOLVE closes the old socket, and its answer is final",
            """
            b2: BEGIN; LOCK t none +exclusive; FLUSH -> OK
            1: BEGIN; WRITE t k v; COMMIT 1 -> waits
            b1: RESOLVE $a 1 1 -> OUTCOME 0
            0: -> closed
            b2: ABORT
            b1: RESOLVE $a 1 1; BEGIN; READ t [k] -> OUTCOME 0; VALUES [none]
            """),
        alone(
            "7.2",
            "Commits, their outcomes and prepared transactions survive a restart",
            OutcomeChecks::restart),
        script(
            "7.3",
            "Overtaken numbers, and sessions that said GOODBYE, are forgotten",
            """
            1: BEGIN; WRITE t k v; COMMIT 1; BEGIN; WRITE t k w; COMMIT 2 -> OK; OK
            b1: RESOLVE $a 1 1; RESOLVE $a 1 0 -> OUTCOME 2; OUTCOME 2
            0: -> closed
            c1: BEGIN; WRITE t k v; COMMIT 1 -> OK
            c0: GOODBYE -> closed
            b1: RESOLVE $c 1 1 -> OUTCOME 2
            """),
        unseen(
            "7.3",
            "Sessions are forgotten after an hour, or beyond 500,000",
            "it would take an hour, or crowd out other clients' outcomes"),
        script(
            "7.4",
            "A commit that wrote nothing resolves as aborted",
            """
            1: BEGIN; READ t [k]; COMMIT 1 -> VALUES [none]; OK
            b1: RESOLVE $a 1 1 -> OUTCOME 0
            0: -> closed
            """),
        script(
            "7.5",
            "RESOLVE needs an idle stream and another session, and leaves the stream as it was",
            """
            1: RESOLVE $a 1 1; FLUSH -> INVALID_STATE; OK
            1: BEGIN; RESOLVE $b 1 1; COMMIT -> INVALID_STATE +stillOpen; OK
            1: BEGIN; ROLLBACK 1; RESOLVE $b 1 1; COMMIT -> INVALID_STATE; NO_SUCH_SAVEPOINT
            b0: PING -> OK
            """));
  }

  static void restart(Probe probe) {
    Skip.unless(probe.options.restart() != null, "needs --restart");
    probe.play(
        """
        1: BEGIN; WRITE t k v; COMMIT 1 -> OK
        2: BEGIN +twoPhase; WRITE u k w; PREPARE 1 p -> OK
        3: BEGIN; WRITE t j v; FLUSH -> OK
        """);
    long session = probe.wire().given("session");
    probe.restart(() -> {});
    probe.play(
        """
        1: RESOLVE OLD 1 1; RESOLVE OLD 2 1; RESOLVE OLD 3 1 -> OUTCOME 1; OUTCOME 1; OUTCOME 0
        2: BEGIN +declared; LOCK u k; READ u [k] -> waits
        1: LIST_PREPARED; DECIDE p +commit; BEGIN; READ t [k j] -> PREPARED [p]; OK; VALUES [v none]
        2: -> VALUES [w]
        """
            .replace("OLD", Long.toString(session)));
  }
}
