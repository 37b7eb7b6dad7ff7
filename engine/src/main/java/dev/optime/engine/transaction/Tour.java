package dev.optime.engine.transaction;

import java.util.Iterator;
import java.util.function.Consumer;

/** Visits every worker on its own lane, one after another, so that the visits need no lock. */
public final class Tour {
  private Tour() {}

  /** Starts one, which ends by running {@code then} on the lane of {@code origin}. */
  public static void start(Worker origin, Consumer<Worker> visit, Runnable then) {
    next(origin.crew().iterator(), visit, () -> origin.lane().post(then));
  }

  private static void next(Iterator<Worker> rest, Consumer<Worker> visit, Runnable done) {
    if (!rest.hasNext()) {
      done.run();
      return;
    }
    Worker worker = rest.next();
    worker
        .lane()
        .post(
            () -> {
              visit.accept(worker);
              next(rest, visit, done);
            });
  }
}
