package dev.optime.tools.conformance;

import static dev.optime.tools.conformance.Check.alone;

import dev.optime.tools.conformance.Options.Limit;
import java.util.ArrayList;
import java.util.List;

/** The limits that all of a server's clients share. Reaching one refuses the others too. */
final class CapacityChecks {
  private static final long MAX_PIECE_BYTES = 256 << 10;

  private CapacityChecks() {}

  static List<Check> all() {
    return List.of(
        alone(
            "3.8", "A socket over the limit is refused, and others go on", CapacityChecks::sockets),
        alone("5.5", "Unfinished frames cannot fill the server", CapacityChecks::buffers),
        alone("8.2", "A database over the limit is refused", CapacityChecks::databases),
        alone("9.6", "A full server refuses writes, but not deletes", CapacityChecks::data));
  }

  private static void sockets(Probe probe) {
    long limit = probe.options.need(Limit.MAX_SOCKETS);
    Wire first = probe.wire();
    for (long open = 1; open <= limit; open++) {
      Wire wire = probe.silent();
      Frame answer = wire.askOrFatal("HELLO 1 1 0 " + probe.database());
      if (answer.message() != Message.WELCOME) {
        wire.expect(0, "fatal TOO_MANY_SOCKETS");
        first.play(1, "BEGIN; WRITE t k v; COMMIT -> OK");
        return;
      }
    }
    throw new Violation("it took " + (limit + 1) + " sockets");
  }

  private static void buffers(Probe probe) {
    long limit = probe.options.need(Limit.REQUEST_BYTES);
    long size = Math.min(limit, probe.wire().given("maxFrameBytes"));
    List<Wire> stalled = new ArrayList<>();
    for (long sent = 0; sent <= 2 * limit; sent += size - 1) {
      stalled.add(probe.greeted());
      stalled
          .get(stalled.size() - 1)
          .abandon(Codec.join(Codec.varint(size), new byte[(int) size - 1]));
    }
    for (long end = Run.nowMillis() + Run.PATIENCE_MILLIS; Run.nowMillis() < end; ) {
      for (Wire wire : stalled) {
        wire.listen(1);
        if (!wire.lastWords().isEmpty()) {
          wire.expect(0, "fatal BUFFERS_FULL");
          stalled.forEach(Wire::close);
          return;
        }
      }
    }
    throw new Violation("unfinished frames hold twice the limit");
  }

  private static void databases(Probe probe) {
    long limit = probe.options.need(Limit.MAX_DATABASES);
    for (long made = 0; made < limit; made++) {
      Frame reply = probe.wire().ask(1, "CREATE_DATABASE " + probe.database() + "-" + made);
      if (reply.message() != Message.OK) {
        Wire.require(reply, "TOO_MANY_DATABASES");
        for (long i = 0; i < made; i++) { // Later checks need room for their own.
          probe.play("1: DROP_DATABASE " + probe.database() + "-" + i + " -> OK");
        }
        return;
      }
    }
    throw new Violation("it took over " + limit + " databases");
  }

  private static void data(Probe probe) {
    long limit = probe.options.need(Limit.DATA_BYTES);
    Wire wire = probe.wire();
    long size = Math.min(Math.min(MAX_PIECE_BYTES, limit / 16 + 1), wire.given("maxValueBytes"));
    for (long key = 0; key * size < 2 * limit; key++) {
      Frame reply = wire.ask(1, "BEGIN; WRITE t k" + key + " v*" + size + "; COMMIT");
      if (reply.message() != Message.OK) {
        Wire.require(reply, "DATA_FULL");
        wire.play(1, "BEGIN; READ t [k0]; DELETE t k0; COMMIT -> VALUES [v*" + size + "]; OK");
        return;
      }
    }
    throw new Violation("it holds twice the limit");
  }
}
