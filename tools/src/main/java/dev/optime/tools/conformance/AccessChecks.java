package dev.optime.tools.conformance;

import static dev.optime.tools.conformance.Check.check;

import java.util.List;
import java.util.Map;

/**
 * Section 10, and the commands about users. Only scratch users are changed, none gets more than
 * <em>read</em> on {@code *}, and no wrong password is tried under a real name.
 */
final class AccessChecks {
  private AccessChecks() {}

  static List<Check> all() {
    return List.of(
        check("10.1", "A server with TLS refuses a plain HELLO, in plain", AccessChecks::plain),
        check("10.2", "A server without users ignores a login", AccessChecks::ignored),
        check("10.2", "A login must be given, and right", AccessChecks::logins),
        check("10.3", "A password is refused where others could read it", AccessChecks::exposed),
        withUser(
            "10.4",
            "Without a right, a user can only list, and set its own password",
            """
            0: PING -> OK
            m1: LIST_DATABASES; COMMAND [user password $user $password] -> DATABASES []; REPORT
            m1: BEGIN; FLUSH; ABORT; LIST_TABLES -> PERMISSION_DENIED; PERMISSION_DENIED
            m1: RESOLVE $a 1 1 -> PERMISSION_DENIED
            0: PING -> OK
            """),
        withUser(
            "10.4",
            "The right to read allows no write, and no lock",
            """
            1: COMMAND [user grant $user read $db]; BEGIN; WRITE t k v; COMMIT -> REPORT; OK
            u1: BEGIN; READ t [k]; SCAN t '' none 9; COMMIT; LIST_TABLES -> VALUES [v]; ROWS; OK; TABLES
            u1: BEGIN; WRITE t k w; COMMIT; BEGIN; DELETE t k; COMMIT -> PERMISSION_DENIED; PERMISSION_DENIED
            u1: BEGIN; ADD n k 1; COMMIT; BEGIN; LOCK t; COMMIT -> PERMISSION_DENIED; PERMISSION_DENIED
            u1: BEGIN; READ t [k] +forUpdate; ABORT -> PERMISSION_DENIED
            u1: BEGIN +twoPhase; PREPARE 0 p; DECIDE p -> PERMISSION_DENIED; PERMISSION_DENIED
            u1: LIST_PREPARED; CREATE_TABLE x a b -> PERMISSION_DENIED; PERMISSION_DENIED
            u1: BEGIN; NEST 1; SELECT 1; WRITE t k w; COMMIT_CHILD -> CHILD_ERROR 1 PERMISSION_DENIED
            u1: READ t [k]; COMMIT -> VALUES [v]; OK
            """),
        withUser(
            "10.4",
            "The right to write allows no drop, and the higher of two rights counts",
            """
            1: COMMAND [user grant $user write $db]; COMMAND [user grant $user read *] -> REPORT; REPORT
            u1: BEGIN; WRITE t k v; COMMIT; CREATE_TABLE x a b; LIST_PREPARED -> OK; OK; PREPARED []
            u1: DROP_TABLE t; CHANGE_SCHEME $db $scheme -> PERMISSION_DENIED; PERMISSION_DENIED
            u1: DROP_DATABASE $db -> PERMISSION_DENIED
            """),
        withUser(
            "10.4",
            "The administrator of one database is not that of the server",
            """
            1: COMMAND [user grant $user admin $db] -> REPORT
            u1: CREATE_TABLE x a b; DROP_TABLE x; CHANGE_SCHEME $db $scheme -> OK; OK; OK
            u1: CREATE_DATABASE $spare; BACKUP -> PERMISSION_DENIED; PERMISSION_DENIED
            u1: COMMAND [status]; COMMAND [user list] -> PERMISSION_DENIED; PERMISSION_DENIED
            u1: DROP_DATABASE $db -> OK
            """),
        check("10.5", "Only main can be opened without a right", AccessChecks::opening),
        withUser(
            "10.6",
            "A change holds at once on open sockets",
            """
            1: COMMAND [user grant $user write $db] -> REPORT
            u1: BEGIN; WRITE t k v; FLUSH -> OK
            1: COMMAND [user password $user $password-new] -> REPORT
            u1: FLUSH -> OK
            1: COMMAND [user grant $user read $db] -> REPORT
            u1: COMMIT; BEGIN; READ t [k] -> PERMISSION_DENIED; VALUES [none]
            1: COMMAND [user drop $user] -> REPORT
            u0: -> fatal LOGIN_FAILED
            """),
        check("11.4", "A change reports the user as it now is", AccessChecks::reports),
        withUser(
            "11.4",
            "Mistakes in commands about users have their errors",
            """
            1: COMMAND [user create $user $password] -> ALREADY_EXISTS
            1: COMMAND [user create $overlong $password]; COMMAND [user create $spare ''] -> INVALID_ARGUMENT; INVALID_ARGUMENT
            1: COMMAND [user password $user p*1025]; COMMAND [user password $user 0x0A] -> INVALID_ARGUMENT; INVALID_ARGUMENT
            1: COMMAND [user drop $spare]; COMMAND [user grant $spare read $db] -> NO_SUCH_USER; NO_SUCH_USER
            1: COMMAND [user grant $user read $spare] -> NO_SUCH_DATABASE
            1: COMMAND [user grant $user all $db]; COMMAND [user revoke $user $db] -> INVALID_ARGUMENT; INVALID_ARGUMENT
            """));
  }

  private static Check withUser(String rule, String title, String script) {
    return check(
        rule,
        title,
        probe -> {
          probe.user();
          probe.play(script);
        });
  }

  private static void plain(Probe probe) {
    Endpoint server = probe.server();
    Skip.unless(server.tls() != null, "needs a URL with TLS");
    probe.silent(new Endpoint(server.address())).play(0, "HELLO 1 1 0 main -> fatal TLS");
  }

  private static void ignored(Probe probe) {
    Skip.unless(!probe.hasUsers(), "the server has users");
    Skip.unless(probe.server().isPrivate(), "needs TLS or loopback");
    probe.silent(probe.server().as("nobody", "nothing")).greet(probe.database());
  }

  private static void logins(Probe probe) {
    Endpoint user = probe.user();
    String hello = "HELLO 1 1 0 main -> fatal LOGIN_FAILED";
    probe.silent(user.as("", "")).play(0, hello);
    Wire unknown = probe.silent(user.as(user.user() + "-not", user.password()));
    unknown.play(0, hello);
    Wire wrong = probe.silent(user.as(user.user(), "wrong"));
    wrong.play(0, hello);
    Violation.unless(
        unknown.lastWords().equals(wrong.lastWords()),
        "an unknown user and a wrong password get different answers");
    probe.silent(user).greet("main");
  }

  private static void exposed(Probe probe) {
    Skip.unless(!probe.server().isPrivate(), "needs a server with neither TLS nor loopback");
    probe.silent().play(0, "HELLO 1 1 1 main 0 nobody nothing -> fatal TLS");
  }

  private static void opening(Probe probe) {
    Endpoint user = probe.user();
    for (String database : List.of(probe.database(), probe.database() + "-not")) {
      probe.silent(user).play(0, "HELLO 1 1 0 " + database + " -> fatal PERMISSION_DENIED");
    }
    probe.silent(user).greet("main");
  }

  private static void reports(Probe probe) {
    String user = probe.user().user();
    String database = probe.database();
    Wire wire = probe.wire();
    require(Reports.users(wire, "grant " + user + " read " + database), user, database, "read");
    require(Reports.users(wire, "grant " + user + " write " + database), user, database, "write");
    require(Reports.users(wire, "revoke " + user + " " + database), user, "", "");
    List<Map<Object, Object>> listed =
        Reports.users(wire, "list " + user.substring(0, user.length() - 1));
    require(listed.stream().filter(row -> user.equals(row.get("user"))).toList(), user, "", "");
    Violation.unless(Reports.users(wire, "drop " + user).isEmpty(), "a dropped user has rows");
  }

  private static void require(
      List<Map<Object, Object>> rows, String user, String database, String right) {
    Map<Object, Object> row = Map.of("user", user, "database", database, "right", right);
    Violation.unless(
        rows.size() == 1 && rows.get(0).entrySet().containsAll(row.entrySet()),
        "expected the one row " + row + ", got " + Notation.showValue(rows.toString()));
  }
}
