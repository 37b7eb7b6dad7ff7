package dev.optime.engine.session;

import static java.util.Objects.requireNonNull;

import dev.optime.engine.entry.Lane;
import dev.optime.wire.Request;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * Runs one stream's requests in order, each when the one before has ended and its reply has left.
 * The socket's lane owns it.
 */
public abstract class Requests {
  /** How many queued requests run before the lane gets a turn. */
  private static final int MAX_REQUESTS_PER_TURN = 1024;

  private final Lane lane;
  private final Backlog backlog;

  /** The request that is running, or whose reply is waiting for room. */
  protected @Nullable Request current;

  private @Nullable ArrayDeque<Queued> queue;
  private boolean draining;

  private record Queued(Request request, int bytes) {}

  /** Makes an empty queue, which {@code backlog} counts. */
  protected Requests(Lane lane, Backlog backlog) {
    this.lane = lane;
    this.backlog = backlog;
  }

  /** Starts a request, which ends by calling {@link #next}. */
  protected abstract void run(Request request);

  /** Runs a request now, or after those before it. */
  public final void submit(Request request, int frameBytes) {
    if (current == null && !hasQueue()) {
      current = request;
      run(request);
      return;
    }
    if (queue == null) {
      queue = new ArrayDeque<>();
    }
    int bytes = Backlog.weigh(request, frameBytes);
    queue.add(new Queued(request, bytes));
    backlog.queued(bytes);
  }

  /** Returns whether any request is waiting for its turn. */
  public final boolean hasQueue() {
    return queue != null && !queue.isEmpty();
  }

  /** Forgets those requests, because the socket is closing. */
  protected final void dropQueue() {
    queue = null;
  }

  /** Ends the current request. */
  protected final void next() {
    current = null;
    if (!draining && hasQueue()) {
      drain();
    }
  }

  private void drain() {
    draining = true;
    for (int turn = 0; turn < MAX_REQUESTS_PER_TURN && current == null && hasQueue(); turn++) {
      Queued queued = requireNonNull(queue).remove();
      backlog.taken(queued.bytes());
      current = queued.request();
      run(queued.request());
    }
    draining = false;
    if (!hasQueue()) {
      queue = null;
    } else if (current == null) {
      lane.post(this::drain);
    }
  }
}
