package dev.optime.engine.transaction;

import dev.optime.ErrorCode;
import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Table;
import dev.optime.engine.insight.Meter;
import dev.optime.engine.insight.Spot;
import dev.optime.engine.insight.Stopwatch;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Reply.Place;
import java.util.Arrays;

/** Tells a handler's meter what its requests, waits and end amount to. On the handler's lane. */
final class Tally {
  private Tally() {}

  static void used(Handler handler, Slot slot) {
    handler.worker.meter.used(handler.database, slot.table, slot.key);
  }

  /** Returns what counts a durable commit and tells its client. It keeps no workspace alive. */
  static Runnable commit(
      Meter meter, boolean readOnly, Stopwatch stopwatch, Handler.Client client) {
    return () -> {
      if (readOnly) {
        meter.endedReadOnly();
      } else {
        meter.committed(stopwatch);
      }
      client.completed(Handler.OK);
    };
  }

  static void answered(Handler handler, Access access) {
    if ((access.wanted() != null || access.awaited() != null) && !access.busy()) {
      handler.worker.meter.waited(handler.database, access.entry());
    }
  }

  /** Must come before the handler gives up what it holds. */
  static void failed(Handler handler, Failure reason) {
    Meter meter = handler.worker.meter;
    if (handler.readOnly()
        && reason.code() == ErrorCode.CANCELLED
        && !reason.equals(Worker.ABORTED_BY_OPERATOR)) {
      meter.endedReadOnly(); // With nothing to commit, ABORT is the cheaper way to end.
      return;
    }
    meter.aborted(reason.code());
    if (Failure.isConflict(reason.code()) && !reason.places().isEmpty()) {
      blame(handler, reason.places().get(0));
    }
  }

  /** A place has only names, and does not tell a whole table from its empty key. */
  private static void blame(Handler handler, Place place) {
    Meter meter = handler.worker.meter;
    Access access = handler.transaction.waiting();
    Entry awaited = access == null ? null : access.entry();
    if (awaited != null
        && awaited.table().name().equals(place.table())
        && Arrays.equals(awaited.key(), place.key())) {
      meter.conflicted(Spot.of(handler.database, awaited));
      return;
    }
    Table table = handler.tableLocks.tableNamed(place.table());
    if (table != null) {
      meter.conflicted(Spot.of(handler.database, table, place.key()));
    }
  }
}
