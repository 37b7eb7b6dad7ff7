package dev.optime.tools.conformance;

import static dev.optime.tools.conformance.Check.check;
import static dev.optime.tools.conformance.Check.script;

import java.util.Collections;
import java.util.List;

/** Rules 6.1 to 6.17, without the limits. */
final class TransactionChecks {
  private static final int MAX_READ_KEYS = 65_536;

  private TransactionChecks() {}

  static List<Check> all() {
    return List.of(
        script(
            "6.1",
            "BEGIN opens an idle stream, and fails an open one",
            """
            1: BEGIN 2; WRITE t k v; FLUSH -> OK
            1: BEGIN; COMMIT -> INVALID_STATE
            1: BEGIN; READ t [k] -> VALUES [none]
            """),
        check("6.2", "Nothing runs outside a transaction", TransactionChecks::idle),
        script(
            "6.3",
            "An error waits for a request with a reply, and the first one stays",
            """
            1: BEGIN; WRITE t k v; ADD t k 1; ROLLBACK 9; BEGIN; WRITE t j v
            1: FLUSH; READ t [k]; COMMIT -> CODEC_MISMATCH; CODEC_MISMATCH; CODEC_MISMATCH
            1: BEGIN; READ t [k j] -> VALUES [none none]
            """),
        script(
            "6.4",
            "ABORT and COMMIT make any stream idle",
            """
            1: ABORT; FLUSH -> OK
            1: BEGIN; WRITE t k v; ABORT; BEGIN; READ t [k] -> VALUES [none]
            1: BEGIN; ABORT; FLUSH -> OK
            1: BEGIN; BEGIN; COMMIT; FLUSH -> INVALID_STATE; OK
            1: BEGIN; COMMIT; BEGIN; COMMIT -> OK; OK
            """),
        script(
            "6.5",
            "Values come in the order of their keys",
            """
            1: BEGIN; WRITE t a 1; WRITE t b 2; COMMIT -> OK
            1: BEGIN; READ t [b x a b]; READ t [a x] +forUpdate -> VALUES [2 none 1 2]; VALUES [1 none]
            """),
        check(
            "6.5",
            "READ takes 1 to 65,536 keys, in as many frames as it takes",
            TransactionChecks::keyCounts),
        check("6.6", "SCAN keeps to its bounds, direction and limit", TransactionChecks::scans),
        script(
            "6.6",
            "A limit of 0 is refused, and a bound may be a byte over maxKeyBytes",
            """
            1: BEGIN; SCAN t '' none 0; ABORT -> INVALID_ARGUMENT
            1: BEGIN; SCAN t a*$maxKeyBytes+1 b*$maxKeyBytes+1 1 -> ROWS []
            1: SCAN t a*$maxKeyBytes+2 none 1 -> KEY_TOO_LARGE
            """),
        script(
            "6.7",
            "Writes beyond a page do not conflict with it",
            """
            1: BEGIN; WRITE t a 1; WRITE t b 2; WRITE t c 3; COMMIT -> OK
            1: BEGIN; SCAN t '' none 1 -> ROWS [a 1] +more
            2: BEGIN; WRITE t b 4; WRITE t z 5; COMMIT -> OK
            1: WRITE u k v; COMMIT -> OK
            """),
        check(
            "6.8",
            "Reads and scans see the transaction's own writes",
            TransactionChecks::ownWrites),
        script(
            "6.9",
            "ADD counts from 0, and stops at its floor",
            """
            1: BEGIN; ADD n k 5; ADD n k -2 3 +floor; COMMIT -> OK
            1: BEGIN; ADD n k -4 0 +floor; COMMIT -> BELOW_FLOOR
            1: BEGIN; READ n [k] -> VALUES [#3]
            """),
        script(
            "6.9",
            "ADD needs a long, and does not wrap around",
            """
            1: BEGIN; ADD t k 1; COMMIT -> CODEC_MISMATCH
            1: BEGIN; WRITE n k short; ADD n k 1; COMMIT -> CODEC_MISMATCH
            1: BEGIN; ADD n k 9223372036854775807; COMMIT -> OK
            1: BEGIN; ADD n k 1; COMMIT -> OVERFLOW
            """),
        script(
            "6.10",
            "FLUSH waits for earlier requests, and tells how they went",
            """
            1: FLUSH; BEGIN; LOCK t none +exclusive; FLUSH -> OK; OK
            2: BEGIN; WRITE t k v; FLUSH -> waits
            1: ABORT
            2: BEGIN; FLUSH -> OK; INVALID_STATE
            """),
        script(
            "6.11",
            "A commit that got OK is seen, and one that got ERROR is not",
            """
            1: BEGIN; WRITE t a 1; WRITE u a 2; COMMIT -> OK
            1: BEGIN; WRITE t b 1; ADD n k -1 0 +floor; COMMIT -> BELOW_FLOOR
            b1: BEGIN +readOnly; READ t [a b]; READ u [a] -> VALUES [1 none]; VALUES [2]
            """),
        script(
            "6.12",
            "A read-only transaction reads one snapshot, and loses no conflict",
            """
            1: BEGIN; WRITE t a 1; WRITE t b 1; COMMIT -> OK
            2: BEGIN +readOnly; READ t [a] -> VALUES [1]
            1: BEGIN; WRITE t a 2; DELETE t b; COMMIT -> OK
            2: READ t [a b]; COMMIT -> VALUES [1 1]; OK
            """),
        script(
            "6.12",
            "A read-only transaction cannot write, lock or read for update",
            """
            1: BEGIN +readOnly; WRITE t k v; COMMIT -> READ_ONLY
            1: BEGIN +readOnly; DELETE t k; COMMIT -> READ_ONLY
            1: BEGIN +readOnly; ADD n k 1; COMMIT -> READ_ONLY
            1: BEGIN +readOnly; LOCK t; COMMIT -> READ_ONLY
            1: BEGIN +readOnly; READ t [k] +forUpdate -> READ_ONLY
            """),
        script(
            "6.13",
            "CANCEL overtakes the queue, whose requests are still answered",
            """
            1: BEGIN; LOCK t none +exclusive; FLUSH -> OK
            2: BEGIN; READ t [k]; FLUSH; COMMIT; BEGIN; READ u [k] -> waits
            2: CANCEL -> CANCELLED; CANCELLED; CANCELLED; VALUES [none]
            1: COMMIT -> OK
            """),
        script(
            "6.13",
            "CANCEL fails an open transaction, and does nothing to an idle stream",
            """
            1: BEGIN; WRITE t k v; FLUSH -> OK
            1: CANCEL; COMMIT -> CANCELLED
            1: CANCEL; BEGIN; READ t [k]; COMMIT -> VALUES [none]; OK
            """),
        check(
            "6.13",
            "A commit that races with CANCEL is answered with the truth",
            TransactionChecks::cancelRace),
        script(
            "6.16",
            "A shared table lock waits for writers, and then holds them off",
            """
            1: BEGIN; WRITE t k v; FLUSH -> OK
            2: BEGIN; LOCK t; FLUSH -> waits
            1: COMMIT -> OK
            2: -> OK
            3: BEGIN; LOCK t; READ t [k]; COMMIT -> VALUES [v]; OK
            3: BEGIN; WRITE t j v; COMMIT -> waits
            2: COMMIT -> OK
            3: -> OK
            """),
        script(
            "6.16",
            "An exclusive table lock holds off all but snapshots",
            """
            1: BEGIN; READ t [k] -> VALUES [none]
            2: BEGIN; LOCK t none +exclusive; FLUSH -> waits
            1: ABORT
            2: -> OK
            3: BEGIN; READ t [k] -> waits
            4: BEGIN +readOnly; READ t [k] -> VALUES [none]
            2: ABORT
            3: -> VALUES [none]
            """),
        script(
            "6.17",
            "Declared transactions lock keys, and no others may",
            """
            1: BEGIN; LOCK t a; COMMIT -> INVALID_STATE
            1: BEGIN +declared; LOCK t a +exclusive; FLUSH -> OK
            2: BEGIN +declared; LOCK t a +exclusive; LOCK t b +exclusive; READ t [b] -> waits
            1: LOCK t b +exclusive; WRITE t b v; COMMIT -> OK
            2: COMMIT -> VALUES [v]; OK
            """));
  }

  private static void idle(Probe probe) {
    for (String request :
        List.of(
            "WRITE t k v",
            "DELETE t k",
            "ADD n k 1",
            "LOCK t",
            "SAVEPOINT 1",
            "ROLLBACK 1",
            "RELEASE 1",
            "NEST 1",
            "SELECT 0",
            "ABORT_CHILD")) {
      probe.play("1: " + request + "; FLUSH; ABORT -> INVALID_STATE");
    }
    for (String request : List.of("READ t [k]", "SCAN t '' none 1", "COMMIT_CHILD")) {
      probe.play("1: " + request + "; FLUSH; ABORT -> INVALID_STATE; INVALID_STATE");
    }
    probe.play("1: COMMIT; BEGIN; READ t [k] -> INVALID_STATE; VALUES [none]");
  }

  private static void keyCounts(Probe probe) {
    Wire wire = probe.wire();
    wire.play(1, "BEGIN; WRITE t k value; COMMIT; BEGIN +readOnly -> OK");
    Frame read = Notation.parse(1, "READ t");
    wire.send(List.of(read.with("keys", Collections.nCopies(MAX_READ_KEYS, "k"))));
    Frame reply = wire.next(1);
    Violation.unless(
        reply.list("values").equals(Collections.nCopies(MAX_READ_KEYS, "value")),
        "65,536 keys got " + reply);
    probe.play("b1: BEGIN; READ t [] -> fatal PROTOCOL");
    FrameChecks.refuse(
        wire,
        "65,537 keys",
        Codec.encode(read.with("keys", Collections.nCopies(MAX_READ_KEYS + 1, "k"))),
        "PROTOCOL");
  }

  private static void scans(Probe probe) {
    Wire wire = probe.wire();
    wire.play(1, "BEGIN; WRITE t a 1; WRITE t b 2; WRITE t c 3; WRITE t d 4; COMMIT -> OK");
    for (String begin : List.of("BEGIN", "BEGIN +readOnly")) {
      wire.send(1, begin);
      for (int limit : List.of(1, 3, Integer.MAX_VALUE)) {
        Pages.scan(wire, "SCAN t '' none " + limit, "[a 1, b 2, c 3, d 4]");
        Pages.scan(wire, "SCAN t '' none +reverse " + limit, "[d 4, c 3, b 2, a 1]");
        Pages.scan(wire, "SCAN t b d " + limit, "[b 2, c 3]");
        Pages.scan(wire, "SCAN t b d +reverse " + limit, "[c 3, b 2]");
        Pages.scan(wire, "SCAN t '' '' " + limit, "[]");
        Pages.scan(wire, "SCAN t d b " + limit, "[]");
      }
      wire.send(1, "ABORT");
    }
  }

  private static void ownWrites(Probe probe) {
    probe.play(
        """
        1: BEGIN; WRITE t a 1; WRITE t b 2; WRITE t c 3; COMMIT -> OK
        1: BEGIN; DELETE t a; WRITE t b 5; WRITE t d 6; ADD n k 7
        1: READ t [a b c d]; READ n [k] -> VALUES [none 5 3 6]; VALUES [#7]
        """);
    Pages.scan(probe.wire(), "SCAN t '' none 2", "[b 5, c 3, d 6]");
  }

  private static void cancelRace(Probe probe) {
    Frame reply = probe.wire().ask(1, "BEGIN; WRITE t k v; COMMIT; CANCEL");
    boolean committed = reply.message() == Message.OK;
    Wire.require(reply, committed ? "OK" : "CANCELLED");
    probe.play("2: BEGIN; READ t [k] -> VALUES " + (committed ? "[v]" : "[none]"));
  }
}
