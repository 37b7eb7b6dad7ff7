package dev.optime.tools.conformance;

import static dev.optime.tools.conformance.Check.alone;
import static dev.optime.tools.conformance.Check.check;
import static dev.optime.tools.conformance.Check.script;
import static dev.optime.tools.conformance.Check.unseen;

import dev.optime.tools.conformance.Options.Limit;
import java.util.List;
import java.util.function.Function;

/** The limits: those in {@code WELCOME}, and those that the options give. */
final class LimitChecks {
  private static final long MAX_TRIED_BYTES = 32 << 20;
  private static final long MAX_CHUNK_BYTES = 256 << 10;
  private static final long DEFAULT_CHILDREN = 10_000;

  private LimitChecks() {}

  static List<Check> all() {
    return List.of(
        script(
            "6.14",
            "A key may have maxKeyBytes, and no more",
            """
            1: BEGIN; WRITE t k*$maxKeyBytes v; READ t [k*$maxKeyBytes]; COMMIT -> VALUES [v]; OK
            1: BEGIN; WRITE t k*$maxKeyBytes+1 v; COMMIT -> KEY_TOO_LARGE
            1: BEGIN; DELETE t k*$maxKeyBytes+1; COMMIT -> KEY_TOO_LARGE
            1: BEGIN; READ t [k k*$maxKeyBytes+1] -> KEY_TOO_LARGE
            """),
        check("6.14", "A value may have maxValueBytes, and no more", LimitChecks::values),
        check(
            "6.14",
            "A transaction's writes, and one READ's values, have a limit",
            LimitChecks::transactionBytes),
        check(
            "6.15",
            "A transaction that is left idle fails, and a busy one does not",
            LimitChecks::idle),
        check("6.19", "One savepoint over the limit is refused", LimitChecks::savepoints),
        check("6.22", "A child deeper than maxNesting starts out failed", LimitChecks::nesting),
        check("6.28", "One descendant over the limit fails the stream", LimitChecks::children),
        alone(
            "9.4",
            "Open transactions that fill the server's memory get WORKSPACES_FULL",
            LimitChecks::workspaces),
        alone(
            "9.4",
            "A snapshot that keeps too much alive gets TRANSACTION_TOO_OLD",
            LimitChecks::history),
        unseen(
            "9.5",
            "A fault of the server or its disk is INTERNAL or STORAGE",
            "no request can cause one"));
  }

  private static void values(Probe probe) {
    Skip.unless(
        probe.wire().given("maxValueBytes") <= MAX_TRIED_BYTES,
        "maxValueBytes is over the 32 MiB that the kit tries");
    probe.play(
        """
        1: BEGIN; WRITE t k v*$maxValueBytes; READ t [k]; ABORT -> VALUES [v*$maxValueBytes]
        1: BEGIN; WRITE t k v*$maxValueBytes+1; COMMIT -> VALUE_TOO_LARGE
        """);
  }

  private static void transactionBytes(Probe probe) {
    long limit = probe.options.need(Limit.TRANSACTION_BYTES);
    Wire wire = probe.wire();
    long size = chunk(wire, limit);
    wire.send(1, "BEGIN");
    write(wire, 1, size, limit / 2);
    wire.play(1, "FLUSH -> OK");
    write(wire, 1, size, limit + size);
    wire.play(1, "COMMIT -> TRANSACTION_TOO_LARGE");
    wire.play(1, "BEGIN; WRITE t k v*" + size + "; COMMIT -> OK");
    int keys = (int) Math.min(65_536, limit / size + 1);
    Skip.unless(keys * size > limit, "no READ can reach so high a limit");
    wire.play(1, "BEGIN; READ t [" + "k ".repeat(keys) + "] -> TRANSACTION_TOO_LARGE");
  }

  private static void idle(Probe probe) {
    long limit = probe.options.need(Limit.IDLE_MILLIS);
    probe.play("1: BEGIN; FLUSH -> OK\n2: BEGIN");
    // The server is allowed a second to notice.
    for (long end = Run.nowMillis() + limit + 1000; Run.nowMillis() < end; ) {
      probe.wire().listen(Math.min(1000, limit / 10));
      probe.play("2: READ t [k] -> VALUES [none]");
    }
    probe.play("1: COMMIT -> IDLE_TIMEOUT");
  }

  private static void savepoints(Probe probe) {
    long limit = probe.options.need(Limit.MAX_SAVEPOINTS);
    repeat(probe.wire(), limit, i -> "SAVEPOINT " + i);
    probe.play("1: SAVEPOINT " + (limit + 1) + "; FLUSH -> TOO_MANY_SAVEPOINTS");
  }

  private static void nesting(Probe probe) {
    long limit = probe.wire().given("maxNesting");
    Skip.unless(
        limit < probe.options.limits().getOrDefault(Limit.MAX_CHILDREN, DEFAULT_CHILDREN),
        "the limit on descendants comes first");
    repeat(probe.wire(), limit, i -> "NEST " + i + "; SELECT " + i);
    probe.play(
        """
        1: NEST $maxNesting+1; SELECT $maxNesting+1; FLUSH -> CHILD_ERROR $maxNesting+1 NESTING_TOO_DEEP
        1: ABORT_CHILD; FLUSH -> OK
        """);
  }

  private static void children(Probe probe) {
    long limit = probe.options.need(Limit.MAX_CHILDREN);
    repeat(probe.wire(), limit, i -> "NEST " + i);
    probe.play("1: NEST " + (limit + 1) + "; FLUSH -> TOO_MANY_CHILDREN");
  }

  /** Each stream stays far below the limit on one transaction. */
  private static void workspaces(Probe probe) {
    long limit = probe.options.need(Limit.WORKSPACE_BYTES);
    Wire wire = probe.wire();
    long size = chunk(wire, limit);
    for (int stream = 1; stream <= 2 * limit / size; stream++) {
      Skip.unless(stream <= wire.given("maxStreams"), "there are too few streams to fill it");
      Frame reply = wire.ask(stream, "BEGIN; WRITE t k" + stream + " v*" + size + "; FLUSH");
      if (reply.message() != Message.OK) {
        Wire.require(reply, "WORKSPACES_FULL");
        return;
      }
    }
    throw new Violation("open transactions hold twice the limit");
  }

  private static void history(Probe probe) {
    long limit = probe.options.need(Limit.HISTORY_BYTES);
    Wire wire = probe.wire();
    long size = chunk(wire, limit);
    wire.play(2, "BEGIN +readOnly; READ t [k] -> VALUES [none]");
    for (long written = 0; written < 2 * limit; written += size) {
      wire.play(1, "BEGIN; WRITE t k" + written + " v*" + size + "; COMMIT -> OK");
    }
    for (long end = Run.nowMillis() + Run.PATIENCE_MILLIS; Run.nowMillis() < end; wire.listen(50)) {
      Frame reply = wire.ask(2, "READ t [k]");
      if (reply.is(Code.TRANSACTION_TOO_OLD)) {
        return;
      }
      Wire.require(reply, "VALUES [none]");
    }
    throw new Skip("the server kept the snapshot right without running out of memory");
  }

  /** Returns a size of value that is small beside {@code limit}. */
  private static long chunk(Wire wire, long limit) {
    return Math.max(
        1, Math.min(Math.min(MAX_CHUNK_BYTES, limit / 16), wire.given("maxValueBytes")));
  }

  private static void write(Wire wire, int stream, long size, long totalBytes) {
    for (long i = 0; i * size < totalBytes; i++) {
      wire.send(stream, "WRITE t k" + i + " v*" + size);
    }
  }

  private static void repeat(Wire wire, long count, Function<Long, String> requests) {
    wire.send(1, "BEGIN");
    for (long i = 1; i <= count; i++) {
      wire.send(1, requests.apply(i));
    }
    wire.play(1, "FLUSH -> OK");
  }
}
