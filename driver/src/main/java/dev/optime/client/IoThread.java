package dev.optime.client;

import dev.optime.wire.Linger;
import java.lang.System.Logger.Level;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;

/**
 * A line's daemon thread. It reads the socket when no lone caller does, runs the asynchronous
 * callbacks, writes what they asked for, and keeps time. It alone touches {@code timers}.
 *
 * <p>Each task and timer belongs to one call or one {@code runAsync}, which bounds both queues.
 */
final class IoThread extends Thread {
  /** How many tasks, or timers, run before the socket gets another turn. */
  private static final int MAX_TASKS_IN_A_ROW = 32_768;

  private enum State {
    AWAKE,
    PARKED,
    POLLING
  }

  private record Timer(long time, Runnable task) {}

  private final Line line;
  private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
  private final PriorityQueue<Timer> timers =
      new PriorityQueue<>((a, b) -> Long.signum(a.time - b.time));
  private final AtomicReference<State> state = new AtomicReference<>(State.AWAKE);
  private volatile boolean ended;
  private boolean ranCallback;
  private final Linger linger = new Linger();
  private long nextTick = System.nanoTime();

  IoThread(Line line) {
    super("optime-io");
    this.line = line;
    setDaemon(true);
  }

  static boolean isCurrent() {
    return Thread.currentThread() instanceof IoThread;
  }

  static void log(Level level, String message, Throwable cause) {
    System.getLogger("dev.optime").log(level, message, cause);
  }

  /** Runs {@code task} on this thread, or on the caller's once the client has closed. */
  void execute(Runnable task) {
    tasks.add(task);
    if (ended) {
      runTasks(Integer.MAX_VALUE);
    } else {
      wake();
    }
  }

  /** Like {@link #execute}, after a delay that closing the client cuts short. */
  void schedule(long delayNanos, Runnable task) {
    long time = System.nanoTime() + delayNanos;
    execute(
        () -> {
          if (delayNanos == 0 || ended) {
            task.run();
          } else {
            timers.add(new Timer(time, task));
          }
        });
  }

  /** Makes this thread look for work. It costs no system call unless the thread is asleep. */
  void wake() {
    State was = state.get() == State.AWAKE ? State.AWAKE : state.getAndSet(State.AWAKE);
    if (was == State.PARKED) {
      LockSupport.unpark(this);
    } else if (was == State.POLLING) {
      line.latest().wakeReader(); // If it polls an older link, closing that has woken it.
    }
  }

  /** Notes that this thread will look for work again before it next sleeps. */
  void awake() {
    state.set(State.AWAKE);
  }

  @Override
  public void run() {
    while (!line.isFinished()) {
      try {
        turn();
      } catch (RuntimeException | Error e) {
        line.latest().broke(e);
        log(Level.ERROR, "the I/O thread failed, and dropped its socket", e);
      }
    }
    line.hangUp();
    ended = true;
    timers.forEach(timer -> tasks.add(timer.task));
    timers.clear();
    runTasks(Integer.MAX_VALUE);
  }

  private void turn() {
    runTasks(MAX_TASKS_IN_A_ROW);
    long now = System.nanoTime();
    for (int i = 0;
        i < MAX_TASKS_IN_A_ROW && !timers.isEmpty() && timers.peek().time - now <= 0;
        i++) {
      timers.remove().task.run();
    }
    Link link = line.latest();
    boolean ticked = now - nextTick >= 0;
    if (ticked) {
      nextTick = now + line.timing.tickNanos();
      link.tick(now);
    }
    Thread.interrupted(); // A callback may have left it set, which would prevent all sleep.

    // From here on a change wakes this thread. One that came just before is seen by the checks.
    boolean polling = mayPoll(link);
    state.set(polling ? State.POLLING : State.PARKED);
    if (ticked || !link.inbox.anyWaking()) {
      link.flush();
    }
    boolean changed = line.isFinished() || !link.equals(line.latest()) || polling != mayPoll(link);
    if (changed) {
      awake();
    } else if (polling) {
      if (!linger(link)) {
        link.poll(sleepNanos(now));
      }
    } else {
      LockSupport.parkNanos(this, sleepNanos(now));
      awake();
    }
  }

  /** Finishes a call that this thread has read, after those that a lone caller passed on. */
  void finish(Call<?> call) {
    ranCallback = true;
    if (tasks.isEmpty()) {
      call.run();
    } else {
      tasks.add(call);
    }
  }

  /** Lingers if callbacks have just asked for replies. Returns whether there is something to do. */
  private boolean linger(Link link) {
    boolean expecting = ranCallback && link.inbox.pending() > 0;
    ranCallback = false;
    if (expecting
        && tasks.isEmpty()
        && linger.until(() -> link.pollIfReady() || state.get() != State.POLLING)) {
      awake();
      return true;
    }
    return false;
  }

  private boolean mayPoll(Link link) {
    return link.isOpen() && link.inbox.isReader(this);
  }

  private long sleepNanos(long now) {
    if (!tasks.isEmpty()) {
      return 0;
    }
    return timers.isEmpty() ? nextTick - now : Math.min(nextTick - now, timers.peek().time - now);
  }

  private void runTasks(int max) {
    Runnable task;
    for (int i = 0; i < max && (task = tasks.poll()) != null; i++) {
      task.run();
    }
  }
}
