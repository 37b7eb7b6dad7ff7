package dev.optime.engine.transaction;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Holds a shard's serial order still, for one holder at a time, so that snapshots of all shards can
 * be taken at one instant. Whatever would take a place in that order is parked meanwhile, and runs
 * before the next freeze. The lock that commits share guards it.
 */
public final class Freezer {
  private final Object lock;

  /** At most one for each link. */
  private final ArrayDeque<Turn> turns = new ArrayDeque<>();

  /** At most one for each transaction. */
  private List<Runnable> parked = new ArrayList<>();

  private @Nullable Turn holder;

  /** Whether the tasks that the last freeze parked have yet to run. */
  private boolean thawing;

  Freezer(Object lock) {
    this.lock = lock;
  }

  /** A wish for a freeze, and then the freeze. Its worker's lane owns it. */
  public final class Turn {
    private final Worker worker;
    private final Runnable granted;

    private Turn(Worker worker, Runnable granted) {
      this.worker = worker;
      this.granted = granted;
    }

    /** Ends the freeze, or withdraws the wish. */
    public void end() {
      List<Runnable> released;
      synchronized (lock) {
        if (holder != this) {
          turns.remove(this);
          return;
        }
        holder = null;
        thawing = true;
        released = parked;
        parked = new ArrayList<>();
      }
      released.forEach(Runnable::run);
      Tour.start(worker, each -> {}, Freezer.this::thawed);
    }
  }

  /** Asks for a freeze. {@code granted} runs on the lane later, even if the turn has been ended. */
  public Turn ask(Worker worker, Runnable granted) {
    Turn turn = new Turn(worker, granted);
    synchronized (lock) {
      turns.add(turn);
      grantNext();
    }
    return turn;
  }

  /** Posts {@code task} to the worker's lane once the freeze is over, or now if there is none. */
  public void whenThawed(Worker worker, Runnable task) {
    synchronized (lock) {
      if (holder == null) {
        worker.lane().post(task);
      } else {
        parked.add(() -> worker.lane().post(task));
      }
    }
  }

  /**
   * Returns what {@code action} does, with no freeze beginning meanwhile, or null if there is one.
   */
  public <T> @Nullable T unlessFrozen(Supplier<T> action) {
    synchronized (lock) {
      return frozen() ? null : action.get();
    }
  }

  /** For a caller that holds the lock. */
  boolean frozen() {
    return holder != null;
  }

  private void thawed() {
    synchronized (lock) {
      thawing = false;
      grantNext();
    }
  }

  private void grantNext() {
    if (holder == null && !thawing && !turns.isEmpty()) {
      Turn next = turns.remove();
      holder = next;
      next.worker.lane().post(next.granted);
    }
  }
}
