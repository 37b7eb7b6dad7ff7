package dev.optime.tools.conformance;

import static dev.optime.tools.conformance.Check.alone;
import static dev.optime.tools.conformance.Check.check;
import static dev.optime.tools.conformance.Check.script;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/** Section 11: commands, and backups. */
final class CommandChecks {
  private static final int MAX_WORDS = 64;
  private static final long MAX_BACKUP_BYTES = 32 << 20;
  private static final long LARGE_VALUE_BYTES = 290_000;
  private static final int TABLE_NUMBER_BYTES = 4;

  private static final Map<String, String> STATUS =
      Map.of(
          "server", "uptimeMillis windowMillis open waiting prepared",
          "outcomes", "outcome reason perSecond total",
          "latency", "of p50Micros p90Micros p99Micros p999Micros maxMicros",
          "hottest", "by database table key count",
          "open", "id database kind state ageMillis keys",
          "waits", "id waitsFor database table key waitedMillis",
          "prepared", "id database name ageMillis",
          "memory", "of usedBytes limitBytes",
          "log", "appended durable stored congested lowOnSpace");

  private CommandChecks() {}

  static List<Check> all() {
    return List.of(
        script(
            "11.1",
            "A command needs an idle stream, and known words, of which it has up to 64",
            """
            1: BEGIN; COMMAND [status]; COMMIT -> INVALID_STATE +stillOpen; OK
            1: COMMAND []; COMMAND [no-such-command]; COMMAND [abort] -> INVALID_ARGUMENT; INVALID_ARGUMENT; INVALID_ARGUMENT
            1: COMMAND [WORDS]; FLUSH -> INVALID_ARGUMENT; OK
            1: COMMAND [WORDS w] -> fatal PROTOCOL
            """
                .replace("WORDS", "w ".repeat(MAX_WORDS))),
        check("11.2", "The status has its sections and columns", CommandChecks::status),
        alone("11.3", "A transaction in the status can be aborted", CommandChecks::abort),
        check("11.5", "Only a cluster has members, and one of them leads", CommandChecks::members),
        check("11.6", "A backup is one snapshot, in order", CommandChecks::backup),
        script(
            "11.7",
            "BACKUP needs an idle stream",
            """
            1: BEGIN; BACKUP; COMMIT -> INVALID_STATE +stillOpen; OK
            """));
  }

  private static void status(Probe probe) {
    probe.play("2: BEGIN; READ t [k] -> VALUES [none]");
    Frame report = probe.wire().ask(1, "COMMAND [status]");
    STATUS.forEach((section, columns) -> Reports.rows(report, section, columns));
    List<Map<Object, Object>> server = Reports.rows(report, "server", "open");
    Violation.unless(
        server.size() == 1 && String.valueOf(server.get(0).get("open")).matches("[1-9][0-9]*"),
        "the section server does not count an open transaction");
  }

  /** It runs alone because only the oldest transactions are listed. */
  private static void abort(Probe probe) {
    probe.play("b1: BEGIN; WRITE t k v; FLUSH -> OK");
    List<Map<Object, Object>> open =
        Reports.rows(probe.wire().ask(1, "COMMAND [status]"), "open", "id database");
    Violation.unless(!open.isEmpty(), "no open transaction is listed");
    Object id =
        open.stream()
            .filter(row -> probe.database().equals(row.get("database")))
            .map(row -> row.getOrDefault("id", ""))
            .findFirst()
            .orElseThrow(() -> new Skip("other clients' transactions fill the list"));
    probe.play(
        """
        1: COMMAND [abort VICTIM] -> REPORT
        b1: COMMIT -> CANCELLED
        1: COMMAND [abort VICTIM]; COMMAND [abort $spare] -> NO_SUCH_TRANSACTION; NO_SUCH_TRANSACTION
        1: BEGIN; READ t [k] -> VALUES [none]
        """
            .replace("VICTIM", Notation.hex(id)));
  }

  /** Commands that change members are never sent to a cluster. */
  private static void members(Probe probe) {
    Frame reply = probe.wire().ask(1, "COMMAND [member list]");
    if (reply.message() == Message.REPORT) {
      Violation.unless(
          Reports.rows(reply, "members", "member address shard role lag").stream()
              .anyMatch(row -> "leader".equals(row.get("role"))),
          "no member is listed as a leader");
    } else {
      Wire.require(reply, "INVALID_STATE");
      probe.play("1: COMMAND [member remove $spare] -> INVALID_STATE");
    }
  }

  private static void backup(Probe probe) {
    Wire wire = probe.wire();
    String key = UUID.randomUUID().toString();
    long size = Math.min(LARGE_VALUE_BYTES, wire.given("maxValueBytes"));
    for (int i = 0; i < 8; i++) {
      wire.play(1, "BEGIN; WRITE t " + key + i + " v*" + size + "; COMMIT -> OK");
    }
    Frame page = wire.ask(1, "BACKUP");
    Skip.unless(!page.is(Code.INVALID_STATE), "the server has no disk");
    Skip.unless(!page.is(Code.OVERLOADED), "too many other backups are under way");
    wire.play(2, "BEGIN; DELETE t " + key + "7; WRITE t " + key + "8 v; COMMIT -> OK");

    Map<String, String> mine = new HashMap<>();
    String last = null;
    for (long bytes = 0; ; page = wire.ask(1, "BACKUP")) {
      Wire.require(page, "ROWS");
      List<?> flat = page.list("rows");
      for (int i = 0; i < flat.size(); i += 2) {
        String next = (String) flat.get(i);
        String piece = (String) flat.get(i + 1);
        Violation.unless(
            last == null ? next.isEmpty() : !next.isEmpty() && next.compareTo(last) >= 0,
            "the key " + Notation.showValue(next) + " is out of place");
        if (next.startsWith(key, TABLE_NUMBER_BYTES)) {
          mine.merge(next.substring(TABLE_NUMBER_BYTES), piece, String::concat);
        }
        last = next;
        bytes += next.length() + piece.length();
      }
      if (!page.flagged()) {
        break;
      }
      Skip.unless(bytes < MAX_BACKUP_BYTES, "the server has over the 32 MiB that the kit reads");
    }
    Violation.unless(
        mine.size() == 8
            && mine.containsKey(key + "7")
            && mine.values().stream().allMatch("v".repeat((int) size)::equals),
        "the backup does not hold just what was committed before it began");
  }
}
