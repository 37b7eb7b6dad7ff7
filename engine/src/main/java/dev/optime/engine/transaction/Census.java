package dev.optime.engine.transaction;

import dev.optime.engine.entry.Access;
import dev.optime.engine.insight.Activity;
import dev.optime.engine.insight.Spot;
import dev.optime.engine.scheme.Locks;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;

/**
 * What is going on in all lanes. They are visited in turn, so it is not quite one instant. It
 * belongs to the lane that it is visiting.
 */
public final class Census {
  /** How many transactions a list names. The rest are only counted. */
  static final int MAX_LISTED = 20;

  private static final int MAX_BLOCKERS = 5;

  /** What an open transaction is doing. */
  public enum State {
    /** Its client has the next word. */
    IDLE,
    /** It has a request under way, which may be waiting for the disk. */
    RUNNING,
    /** It is suspended behind another transaction. */
    WAITING
  }

  /** An open transaction, which has {@code keys} in its workspace. */
  public record Open(
      long serial, String database, boolean readOnly, State state, long ageMillis, int keys) {}

  /** A suspended transaction, and the serials of the first few that are in its way. */
  public record Wait(long serial, List<Long> blockers, Spot spot, long waitedMillis) {}

  private record Suspension(Handler waiter, Access access, long waitedMillis) {}

  private final Activity activity = new Activity();
  private final Greatest<Open> oldest =
      new Greatest<>(MAX_LISTED, Comparator.comparingLong(open -> -open.serial()));
  private final Greatest<Wait> longest =
      new Greatest<>(MAX_LISTED, Comparator.comparingLong(Wait::waitedMillis));
  private long nowMillis;
  private int open;
  private int waiting;

  private Census() {}

  /** Takes one, and gives it to {@code then} on the lane of {@code origin}. */
  public static void take(Worker origin, Consumer<Census> then) {
    Census census = new Census();
    Tour.start(origin, census::visit, () -> then.accept(census));
  }

  /** Returns the sum of the lanes' meters. */
  public Activity activity() {
    return activity;
  }

  /** Returns the time on the last lane. */
  public long nowMillis() {
    return nowMillis;
  }

  /** Returns how many transactions are open. */
  public int open() {
    return open;
  }

  /** Returns how many of them are suspended behind another. */
  public int waiting() {
    return waiting;
  }

  /** Returns the oldest open transactions. */
  public List<Open> oldest() {
    return oldest.toList();
  }

  /** Returns the longest waits. */
  public List<Wait> longestWaits() {
    return longest.toList();
  }

  private void visit(Worker worker) {
    worker.meter.addTo(activity);
    nowMillis = worker.nowMillis();
    int lastListed = open + MAX_LISTED;
    Greatest<Suspension> suspensions =
        new Greatest<>(MAX_LISTED, Comparator.comparingLong(Suspension::waitedMillis));
    worker.forEachOpen(
        handler -> {
          Access access = handler.suspension();
          if (access != null) {
            waiting++;
            // Entries hear the time apart from lanes, so a wait could seem older than its
            // transaction.
            long sinceMillis = Math.max(handler.beginMillis, access.suspendedMillis());
            long waitedMillis = Math.max(0, nowMillis - sinceMillis);
            suspensions.offer(new Suspension(handler, access, waitedMillis));
          }
          if (++open <= lastListed) {
            oldest.offer(describe(handler, access != null, nowMillis));
          }
        });
    suspensions.toList().forEach(suspension -> longest.offer(describe(suspension)));
  }

  private static Open describe(Handler handler, boolean suspended, long nowMillis) {
    State unlessSuspended = handler.idleSinceMillis == Long.MAX_VALUE ? State.RUNNING : State.IDLE;
    return new Open(
        handler.transaction.serial(),
        handler.database.name(),
        handler.readOnly(),
        suspended ? State.WAITING : unlessSuspended,
        nowMillis - handler.beginMillis,
        handler.workspace.slots().size());
  }

  private static Wait describe(Suspension suspension) {
    Access access = suspension.access();
    return new Wait(
        access.transaction().serial(),
        Locks.blockers(access, MAX_BLOCKERS).stream().map(each -> each.serial()).toList(),
        Spot.of(suspension.waiter().database, access.entry()),
        suspension.waitedMillis());
  }
}
