package dev.optime.tools.conformance;

import static dev.optime.tools.conformance.Check.alone;
import static dev.optime.tools.conformance.Check.check;
import static dev.optime.tools.conformance.Check.script;

import java.util.List;

/** Section 8: databases, tables and prepared transactions. */
final class AdminChecks {
  private static final int MAX_PREPARED = 65_536;

  private AdminChecks() {}

  static List<Check> all() {
    return List.of(
        script(
            "8.1",
            "These requests need an idle stream, and leave it as it was",
            """
            1: BEGIN; CREATE_TABLE x a b; LIST_DATABASES -> INVALID_STATE +stillOpen; INVALID_STATE +stillOpen
            1: ROLLBACK 1; CREATE_TABLE x a b; COMMIT -> INVALID_STATE; NO_SUCH_SAVEPOINT
            1: DROP_TABLE x; FLUSH; LIST_TABLES -> NO_SUCH_TABLE; OK; TABLES []
            """),
        script(
            "8.2",
            "A database is created once, with a valid name and scheme",
            """
            1: CREATE_DATABASE $spare no-such-scheme; CHANGE_SCHEME $db no-such-scheme -> INVALID_ARGUMENT; INVALID_ARGUMENT
            1: CREATE_DATABASE $overlong -> INVALID_ARGUMENT
            1: CREATE_DATABASE $spare ''; CREATE_DATABASE $spare '' -> OK; ALREADY_EXISTS
            1: CHANGE_SCHEME $spare $scheme; DROP_DATABASE $spare -> OK; OK
            1: CHANGE_SCHEME $spare $scheme; DROP_DATABASE $spare -> NO_SUCH_DATABASE; NO_SUCH_DATABASE
            """),
        script(
            "8.2",
            "A table is created once, and dropped once",
            """
            1: CREATE_TABLE x a b; CREATE_TABLE x a b; CREATE_TABLE '' a b -> OK; ALREADY_EXISTS; INVALID_ARGUMENT
            1: DROP_TABLE x; DROP_TABLE x -> OK; NO_SUCH_TABLE
            """),
        check("8.3", "Listings come in order, in pages of up to 256", AdminChecks::listings),
        script(
            "8.4",
            "CANCEL withdraws a drop that waits for a lock",
            """
            1: BEGIN; WRITE t k v; COMMIT; BEGIN; LOCK t; FLUSH -> OK; OK
            2: DROP_TABLE t -> waits
            2: CANCEL -> CANCELLED
            1: COMMIT; LIST_TABLES -> OK; TABLES [t string string]
            """),
        script(
                "8.5",
                "A change of scheme holds up BEGIN, ends writers and spares snapshots",
                """
            1: BEGIN; WRITE t k v; FLUSH -> OK
            2: BEGIN +readOnly; READ u [k] -> VALUES [none]
            3: CHANGE_SCHEME $db $scheme
            0: PING -> OK
            4: BEGIN; FLUSH; CANCEL -> CANCELLED
            5: BEGIN; READ t [k] -> VALUES [none]
            3: -> OK
            1: COMMIT -> CONFLICT
            2: READ t [k]; COMMIT -> VALUES [none]; OK
            """)
            .unlessSharded(),
        script(
                "8.6",
                "DROP_TABLE is serializable with transactions",
                """
            1: BEGIN; WRITE t k v; COMMIT; BEGIN; READ t [k] -> OK; VALUES [v]
            2: BEGIN +readOnly; READ u [k] -> VALUES [none]
            3: BEGIN; FLUSH -> OK
            4: DROP_TABLE t -> waits
            1: ABORT
            4: -> OK
            2: READ t [k] -> VALUES [v]
            3: WRITE t k w; COMMIT -> CONFLICT
            0: BIND 3 t string long
            1: BEGIN; READ t [k]; ABORT; BEGIN; ADD 3 k 1; COMMIT -> VALUES [none]; OK
            """)
            .unlessSharded(),
        script(
            "8.7",
            "A dropped database fails its sockets' work, even when its name is back",
            """
            1: BEGIN; WRITE t k v; FLUSH -> OK
            2: DROP_DATABASE $db; CREATE_DATABASE $db -> OK; OK
            1: COMMIT; BEGIN; READ t [k] -> NO_SUCH_DATABASE; NO_SUCH_DATABASE
            2: LIST_TABLES; CREATE_TABLE x a b -> NO_SUCH_DATABASE; NO_SUCH_DATABASE
            b1: BEGIN; READ t [k] -> VALUES [none]
            """),
        check("8.7", "The database main cannot be dropped", AdminChecks::dropMain),
        script(
                "8.8",
                "PREPARE needs a two-phase transaction and a free id",
                """
            1: BEGIN; WRITE t a v; PREPARE 0 p; FLUSH -> INVALID_STATE; OK
            1: BEGIN +twoPhase; WRITE t a v; PREPARE 0 '' -> INVALID_ARGUMENT
            1: BEGIN +twoPhase; WRITE t a v; PREPARE 1 p -> OK
            2: BEGIN +twoPhase; WRITE u b v; PREPARE 0 p -> ALREADY_PREPARED
            b1: LIST_TABLES; RESOLVE $a 1 1; DECIDE p -> TABLES [t string string]; OUTCOME 1; OK
            0: -> closed
            """)
            .unlessSharded(),
        script(
            "8.8",
            "A prepared transaction's writes stay unseen, and its keys locked",
            """
            1: BEGIN +twoPhase; WRITE t k v; PREPARE 0 p -> OK
            2: BEGIN +readOnly; READ t [k]
            3: BEGIN +declared; LOCK t k; READ t [k] -> waits
            1: DECIDE p -> OK
            2: -> VALUES [none]
            3: -> VALUES [none]
            """),
        script(
            "8.9",
            "Any socket can list and decide prepared transactions",
            """
            1: BEGIN +twoPhase; WRITE t a v; PREPARE 0 p; BEGIN +twoPhase; WRITE t b v; PREPARE 0 q -> OK; OK
            0: GOODBYE -> closed
            b1: LIST_PREPARED p; DECIDE p +commit; DECIDE q -> PREPARED [q]; OK; OK
            b1: DECIDE p +commit; LIST_PREPARED -> NOT_PREPARED; PREPARED []
            b1: BEGIN; READ t [a b] -> VALUES [v none]
            """),
        script(
            "8.10",
            "A prepared transaction keeps its database from being changed or dropped",
            """
            1: BEGIN +twoPhase; WRITE t k v; PREPARE 0 p -> OK
            1: CHANGE_SCHEME $db $scheme; DROP_DATABASE $db -> INVALID_STATE; INVALID_STATE
            1: DECIDE p; DROP_DATABASE $db -> OK; OK
            """),
        alone(
            "8.10",
            "A database holds 65,536 prepared transactions, and no more",
            AdminChecks::manyPrepared));
  }

  private static void listings(Probe probe) {
    Wire wire = probe.wire();
    int count = Pages.MAX_PAGE_NAMES + 1;
    Pages.each(wire, count, i -> "CREATE_TABLE a" + i + " x y");
    wire.play(
        1, "CREATE_TABLE 0xC3A9 x y; BEGIN; WRITE t k v; READ u [k]; COMMIT -> OK; VALUES; OK");
    int listed = Pages.names(wire, Message.LIST_TABLES, "", name -> true).size();
    Violation.unless(listed == count + 2, listed + " tables are listed, of " + (count + 2));
    wire.play(1, "LIST_TABLES t -> TABLES [0xC3A9 x y]");
  }

  private static void dropMain(Probe probe) {
    Skip.unless(
        probe.options.disposable(), "needs --disposable, since a faulty server would do it");
    probe.play("1: DROP_DATABASE main -> INVALID_ARGUMENT");
  }

  private static void manyPrepared(Probe probe) {
    Skip.unless(
        probe.options.slow() && probe.options.disposable(), "needs --slow and --disposable");
    Pages.each(
        probe.wire(), MAX_PREPARED, i -> "BEGIN +twoPhase; WRITE t k" + i + " v; PREPARE 0 p" + i);
    probe.play("1: BEGIN +twoPhase; WRITE t k v; PREPARE 0 p -> OVERLOADED");
    Pages.rollBackPrepared(probe.wire());
  }
}
