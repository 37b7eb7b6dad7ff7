package dev.optime.engine.catalog;

import java.util.LinkedHashSet;
import java.util.Set;

/**
 * What a transaction passes to begin in a database. A change of scheme or a drop closes it, and
 * whoever has closed it has the turn. At most one waiter for each stream is parked. Thread-safe.
 */
public final class Gate {
  private final Set<Runnable> parked = new LinkedHashSet<>();
  private volatile boolean open = true;
  private boolean sealed;

  Gate() {}

  /**
   * Returns whether a transaction may begin within the caller's current task. Whoever closes the
   * gate visits every lane afterwards, and so finds those that saw it open.
   */
  public boolean isOpen() {
    return open;
  }

  /** Closes it. Returns false if somebody else has. */
  public synchronized boolean tryClose() {
    boolean wasOpen = open;
    open = false;
    return wasOpen;
  }

  /** Runs {@code wake}, which must only post a task, once the gate is open or sealed. */
  public synchronized void park(Runnable wake) {
    if (open || sealed) {
      wake.run();
    } else {
      parked.add(wake);
    }
  }

  /** Takes back what was parked. */
  public synchronized void leave(Runnable wake) {
    parked.remove(wake);
  }

  /** Opens it, for whoever closed it. */
  public synchronized void open() {
    open = true;
    wakeAll();
  }

  /** Returns whether its database has been dropped, so that it will never open again. */
  public synchronized boolean isSealed() {
    return sealed;
  }

  synchronized void seal() {
    sealed = true;
    wakeAll();
  }

  private void wakeAll() {
    parked.forEach(Runnable::run);
    parked.clear();
  }
}
