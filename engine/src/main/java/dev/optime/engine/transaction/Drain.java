package dev.optime.engine.transaction;

import dev.optime.engine.catalog.Database;
import dev.optime.wire.Reply.Failure;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;

/**
 * One lane's share of emptying a database whose gate is closed: it counts transactions as they end,
 * and dooms those that outstay their grace. The lane owns it.
 */
public final class Drain {
  private final Worker worker;
  private final Predicate<Handler> affected;
  private final long dueMillis;
  private final Failure reason;
  private final Runnable done;
  private int remaining;

  private Drain(
      Worker worker, Predicate<Handler> affected, long graceMillis, Failure reason, Runnable done) {
    this.worker = worker;
    this.affected = affected;
    this.dueMillis = worker.nowMillis() + graceMillis;
    this.reason = reason;
    this.done = done;
  }

  /** Runs {@code then} on the lane of {@code origin} once no read-write transaction is left. */
  public static void writers(
      Worker origin, Database database, long graceMillis, Failure reason, Runnable then) {
    everywhere(
        origin, open -> open.database == database && !open.readOnly(), graceMillis, reason, then);
  }

  /** The same for snapshots too, and with no grace. */
  public static void all(Worker origin, Database database, Failure reason, Runnable then) {
    everywhere(origin, open -> open.database == database, 0, reason, then);
  }

  void doomIfDue() {
    if (worker.nowMillis() >= dueMillis) {
      worker.forEachOpen(
          open -> {
            if (affected.test(open)) {
              open.transaction.doom(reason);
            }
          });
    }
  }

  /** Hears that a transaction has ended. Returns whether that has finished the drain. */
  boolean endsWith(Handler ended) {
    if (!affected.test(ended) || --remaining > 0) {
      return false;
    }
    done.run();
    return true;
  }

  private static void everywhere(
      Worker origin, Predicate<Handler> affected, long graceMillis, Failure reason, Runnable then) {
    AtomicInteger lanes = new AtomicInteger(origin.crew().size());
    Runnable done =
        () -> {
          if (lanes.decrementAndGet() == 0) {
            origin.lane().post(then);
          }
        };
    for (Worker worker : origin.crew()) {
      worker.lane().post(() -> new Drain(worker, affected, graceMillis, reason, done).start());
    }
  }

  private void start() {
    worker.forEachOpen(open -> remaining += affected.test(open) ? 1 : 0);
    if (remaining == 0) {
      done.run();
    } else {
      worker.drains.add(this);
      doomIfDue();
    }
  }
}
