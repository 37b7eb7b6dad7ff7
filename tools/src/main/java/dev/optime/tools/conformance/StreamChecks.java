package dev.optime.tools.conformance;

import static dev.optime.tools.conformance.Check.check;
import static dev.optime.tools.conformance.Check.script;

import java.util.List;
import java.util.StringJoiner;

/** Section 5: pipelining, and what happens when it outruns either end. */
final class StreamChecks {
  private static final long PAUSE_BYTES = 4 << 20;
  private static final long CHUNK_BYTES = 16 << 10;

  /** More than the buffers of both kernels hold. */
  private static final long MAX_UNREAD_BYTES = 64 << 20;

  private static final long STALL_MILLIS = 300;

  private StreamChecks() {}

  static List<Check> all() {
    return List.of(
        script(
            "5.1",
            "Streams go up to maxStreams, and no further",
            """
            $maxStreams: BEGIN; WRITE t k v; COMMIT -> OK
            $maxStreams+1: FLUSH -> fatal TOO_MANY_STREAMS
            """),
        check(
            "5.2",
            "Whole transactions can be pipelined, and are answered in order",
            StreamChecks::pipeline),
        script(
            "5.2",
            "Requests keep their order behind one that waits",
            """
            1: BEGIN; LOCK t none +exclusive; FLUSH -> OK
            2: BEGIN; READ t [k]; WRITE t k v; READ t [k]; COMMIT; LIST_PREPARED -> waits
            1: ABORT
            2: -> VALUES [none]; VALUES [v]; OK; PREPARED []
            """),
        script(
            "5.3",
            "A stream that waits delays no other",
            """
            1: BEGIN; LOCK t none +exclusive; FLUSH -> OK
            2: BEGIN; READ t [k] -> waits
            3: BEGIN; WRITE u k v; COMMIT -> OK
            1: ABORT
            2: -> VALUES [none]
            """),
        check(
            "5.4",
            "A client that does not read is not read from, and loses nothing",
            StreamChecks::unread),
        check("5.4", "Over 4 MiB may queue behind a wait", StreamChecks::longQueue),
        check(
            "5.4", "A queue that cannot move is failed with OVERLOADED", StreamChecks::overloaded));
  }

  private static void pipeline(Probe probe) {
    StringJoiner requests = new StringJoiner(";");
    StringJoiner replies = new StringJoiner(";");
    for (int i = 1; i <= 50; i++) {
      requests.add("BEGIN; ADD n k 1; READ n [k]; COMMIT " + i);
      replies.add("VALUES [#" + i + "]; OK");
    }
    probe.wire().play(1, requests + " -> " + replies);
  }

  private static void unread(Probe probe) {
    Wire wire = probe.wire();
    long size =
        Math.min(CHUNK_BYTES, Math.min(wire.given("maxKeyBytes"), wire.given("maxValueBytes")));
    wire.play(1, "BEGIN; WRITE t k*" + size + " v*" + size + "; COMMIT; BEGIN +readOnly -> OK");
    List<Frame> read = Notation.parseAll(1, "READ t [k*" + size + "]");
    int sent = 1;
    for (; wire.offer(read, STALL_MILLIS); sent++) {
      Violation.unless(
          sent * size < MAX_UNREAD_BYTES,
          "it took 64 MiB of requests, though none of their replies was read");
    }
    for (int i = 0; i < sent; i++) {
      wire.expect(1, "VALUES [v*" + size + "]");
    }
  }

  /**
   * The request that ends the wait is behind the queue, so a server that stops reading is stuck.
   */
  private static void longQueue(Probe probe) {
    long limit = probe.options.limits().getOrDefault(Options.Limit.TRANSACTION_BYTES, PAUSE_BYTES);
    queueBehindWait(probe, PAUSE_BYTES + Math.min(limit, PAUSE_BYTES) / 4);
    probe.play(
        """
        1: ABORT
        2: FLUSH -> VALUES [none]; OK
        """);
  }

  private static void overloaded(Probe probe) {
    queueBehindWait(probe, 2 * PAUSE_BYTES + probe.options.need(Options.Limit.TRANSACTION_BYTES));
    probe.play(
        """
        2: -> OVERLOADED
        1: COMMIT -> OK
        """);
  }

  private static void queueBehindWait(Probe probe, long bytes) {
    probe.play(
        """
        1: BEGIN; LOCK t none +exclusive; FLUSH -> OK
        2: BEGIN; READ t [k] -> waits
        """);
    long size = Math.max(1, Math.min(CHUNK_BYTES, probe.wire().given("maxValueBytes")));
    List<Frame> write = Notation.parseAll(2, "WRITE t k v*" + size);
    for (long sent = 0; sent < bytes; sent += size) {
      probe.wire().send(write);
    }
  }
}
