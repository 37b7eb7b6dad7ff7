package dev.optime.tools.conformance;

import static dev.optime.tools.conformance.Check.script;

import java.util.List;

/** Rules 6.18 to 6.28: savepoints and children. */
final class ScopeChecks {

  private ScopeChecks() {}

  static List<Check> all() {
    return List.of(
        script(
            "6.18",
            "Requests act on the selected scope, and ABORT on all",
            """
            1: BEGIN; NEST 1; SELECT 1; WRITE t k v; SELECT 0; READ t [k] -> VALUES [none]
            1: SELECT 1; READ t [k]; ABORT; BEGIN; READ t [k]; COMMIT -> VALUES [v]; VALUES [none]; OK
            1: BEGIN +readOnly; SAVEPOINT 1; NEST 1; SELECT 1; COMMIT_CHILD; ROLLBACK 1; COMMIT -> OK; OK
            """),
        script(
            "6.19",
            "The savepoints of a scope have rising numbers",
            """
            1: BEGIN; SAVEPOINT 5; SAVEPOINT 9; NEST 1; SELECT 1; SAVEPOINT 1; COMMIT_CHILD -> OK
            1: SAVEPOINT 9; FLUSH -> INVALID_ARGUMENT
            """),
        script(
            "6.20",
            "ROLLBACK undoes writes, and forgets later savepoints",
            """
            1: BEGIN; WRITE t k 1; SAVEPOINT 1; WRITE t k 2; SAVEPOINT 2
            1: NEST 1; SELECT 1; WRITE t j 3; COMMIT_CHILD -> OK
            1: ROLLBACK 1; READ t [k j]; DELETE t k; ROLLBACK 1; READ t [k] -> VALUES [1 none]; VALUES [1]
            1: ROLLBACK 2; ROLLBACK 1; FLUSH -> NO_SUCH_SAVEPOINT
            """),
        script(
            "6.20",
            "RELEASE keeps writes, and forgets the savepoint",
            """
            1: BEGIN; SAVEPOINT 1; WRITE t k v; RELEASE 1; READ t [k] -> VALUES [v]
            1: ROLLBACK 1; FLUSH -> NO_SUCH_SAVEPOINT
            """),
        script(
            "6.20",
            "A write that is undone fixes no codecs",
            """
            1: BEGIN; WRITE u k v; SAVEPOINT 1; WRITE t k v; ROLLBACK 1; COMMIT -> OK
            1: CREATE_TABLE t long long -> OK
            """),
        script(
            "6.21",
            "Locks outlast a rollback and a child",
            """
            1: BEGIN; SAVEPOINT 1; LOCK t none +exclusive; ROLLBACK 1
            1: NEST 1; SELECT 1; LOCK u none +exclusive; ABORT_CHILD; FLUSH -> OK
            2: BEGIN; READ t [k] -> waits
            3: BEGIN; READ u [k] -> waits
            1: COMMIT -> OK
            2: -> VALUES [none]
            3: -> VALUES [none]
            """),
        script(
            "6.22",
            "NEST does not select, and a child sees its writes over its ancestors'",
            """
            1: BEGIN; NEST 1; WRITE t a 0; WRITE t b 0; SELECT 1; WRITE t b 1; NEST 2; SELECT 2
            1: WRITE t c 2; READ t [a b c] -> VALUES [0 1 2]
            1: SELECT 0; READ t [a b c] -> VALUES [0 0 none]
            """),
        script(
            "6.23",
            "A child hands over all its writes or none",
            """
            1: BEGIN; NEST 1; SELECT 1; WRITE t a 1; COMMIT_CHILD -> OK
            1: NEST 2; SELECT 2; WRITE t b 2; NEST 3; ABORT_CHILD
            1: NEST 4; SELECT 4; WRITE t c 3; ADD n k -1 0 +floor; COMMIT_CHILD -> CHILD_ERROR 4 BELOW_FLOOR
            1: COMMIT; BEGIN; READ t [a b c] -> OK; VALUES [1 none none]
            """),
        script(
            "6.24",
            "A child fails when its parent or a sibling changes what it read",
            """
            1: BEGIN; NEST 1; NEST 2; NEST 3; NEST 4; SELECT 1; READ t [k] -> VALUES [none]
            1: SELECT 2; SCAN u a z 9; SELECT 3; WRITE t k 3; READ t [k] -> ROWS []; VALUES [3]
            1: SELECT 4; WRITE t k 4; COMMIT_CHILD; WRITE u m v -> OK
            1: SELECT 1; FLUSH -> CHILD_ERROR 1 CONFLICT
            1: SELECT 2; FLUSH -> CHILD_ERROR 2 CONFLICT
            1: SELECT 3; FLUSH -> OK
            """),
        script(
            "6.25",
            "A failed child takes its descendants along, and the stream stays open",
            """
            1: BEGIN; NEST 1; SELECT 1; NEST 2; ROLLBACK 9; NEST 3
            1: SELECT 2; READ t [k] -> CHILD_ERROR 1 NO_SUCH_SAVEPOINT
            1: SELECT 3; WRITE t k v; COMMIT_CHILD -> CHILD_ERROR 1 NO_SUCH_SAVEPOINT
            1: ABORT_CHILD; READ t [k]; COMMIT -> VALUES [none]; OK
            """),
        script(
            "6.26",
            "A child's own mistakes fail only the child, and CANCEL fails the stream",
            """
            1: BEGIN; NEST 1; SELECT 1; SCAN t '' none 0; ABORT_CHILD -> CHILD_ERROR 1 INVALID_ARGUMENT
            1: NEST 2; SELECT 2; ADD t k 1; COMMIT_CHILD -> CHILD_ERROR 2 CODEC_MISMATCH
            1: NEST 3; SELECT 3; DELETE t k*$maxKeyBytes+1; COMMIT_CHILD -> CHILD_ERROR 3 KEY_TOO_LARGE
            1: NEST 4; SELECT 4; LOCK t k; COMMIT_CHILD -> CHILD_ERROR 4 INVALID_STATE
            1: NEST 5; SELECT 5; FLUSH -> OK
            1: CANCEL; FLUSH -> CANCELLED
            2: BEGIN +readOnly; NEST 1; SELECT 1; DELETE t k; COMMIT_CHILD -> CHILD_ERROR 1 READ_ONLY
            """),
        script(
            "6.27",
            "A scope with an open child cannot commit or be prepared",
            """
            1: BEGIN; NEST 1; COMMIT -> INVALID_STATE
            1: BEGIN +twoPhase; NEST 1; PREPARE 0 p -> INVALID_STATE
            1: BEGIN; NEST 1; SELECT 1; NEST 2; COMMIT_CHILD; COMMIT -> CHILD_ERROR 1 INVALID_STATE; OK
            """),
        script(
            "6.28",
            "Naming the wrong scope fails the stream",
            """
            1: BEGIN; SELECT 1; FLUSH; ABORT -> INVALID_STATE
            1: BEGIN; NEST 1; NEST 1; FLUSH; ABORT -> INVALID_STATE
            1: BEGIN; NEST 0; FLUSH; ABORT -> INVALID_STATE
            1: BEGIN; ABORT_CHILD; FLUSH; ABORT -> INVALID_STATE
            1: BEGIN; COMMIT_CHILD; FLUSH -> INVALID_STATE; INVALID_STATE
            """));
  }
}
