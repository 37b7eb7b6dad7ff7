package dev.optime.engine.log;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;

/** A listener on which a test can wait. Its monitor guards it. */
public final class Progress implements Log.Listener {
  private final List<Throwable> failures = new ArrayList<>();

  @Override
  public synchronized void progressed() {
    notifyAll();
  }

  @Override
  public synchronized void failed(Throwable cause) {
    failures.add(cause);
    notifyAll();
  }

  public synchronized List<Throwable> failures() {
    return List.copyOf(failures);
  }

  /** Waits until the log announces that {@code condition} holds, or returns false if it fails. */
  public synchronized boolean await(BooleanSupplier condition) throws InterruptedException {
    while (!condition.getAsBoolean() && failures.isEmpty()) {
      wait();
    }
    return condition.getAsBoolean();
  }
}
