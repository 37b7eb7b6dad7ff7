package dev.optime.engine.session;

import static java.util.Objects.requireNonNull;

import dev.optime.ErrorCode;
import dev.optime.engine.access.Right;
import dev.optime.engine.catalog.Binding;
import dev.optime.engine.transaction.Handler;
import dev.optime.engine.transaction.Limits;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import java.util.ArrayDeque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Runs one stream's requests in order. It is open while it has a handler, failed while it has a
 * failure, and otherwise idle. The session's lane owns it.
 */
final class Stream implements Handler.Client {
  /** How many queued requests run before the lane gets a turn. */
  private static final int MAX_REQUESTS_PER_TURN = 1024;

  private static final Reply OK = new Reply.Ok();
  private static final Request.Begin SNAPSHOT = new Request.Begin(true, 0);
  private static final Failure ABORTED = new Failure(ErrorCode.CANCELLED, "aborted by the client");

  private final Session session;
  private final int id;

  private @Nullable Handler handler;
  private @Nullable Failure failure;

  /** The request that is running, or whose reply is waiting for room. */
  private @Nullable Request current;

  /** The last request that had to wait while there was no handler. */
  private Cancellable waiting = Cancellable.NONE;

  private boolean replying;
  private @Nullable ArrayDeque<Queued> queue;
  private boolean draining;

  private record Queued(Request request, int bytes) {}

  Stream(Session session, int id) {
    this.session = session;
    this.id = id;
  }

  void submit(Request request, int frameBytes) {
    if (current == null && !hasQueue()) {
      run(request);
      return;
    }
    if (queue == null) {
      queue = new ArrayDeque<>();
    }
    int bytes = Backlog.weigh(request, frameBytes);
    queue.add(new Queued(request, bytes));
    session.backlog.queued(bytes);
  }

  boolean hasQueue() {
    return queue != null && !queue.isEmpty();
  }

  /** Fails the open transaction or the waiting request, unless its outcome has been decided. */
  void cancel(Failure reason) {
    if (handler != null) {
      handler.fail(reason);
    } else {
      waiting.cancel(reason);
    }
  }

  /** Fails the open transaction or the waiting request, if it has lost its right. */
  void review() {
    if (handler != null) {
      Right needed = handler.begin().readOnly() ? Right.READ : Right.WRITE;
      if (!session.permit.allows(needed)) {
        handler.fail(session.permit.denial(needed));
      }
    } else if (current instanceof AdminRequest request) {
      Failure denial = session.permit.refusal(request);
      if (denial != null) {
        waiting.cancel(denial);
      }
    }
  }

  /** Drops the queue and aborts, because the session is closing. */
  void close(Failure reason) {
    queue = null;
    cancel(reason);
  }

  @Override
  public void completed(@Nullable Reply reply) {
    if (current instanceof Request.Commit || current instanceof Request.Prepare) {
      handler = null;
      failure = null;
    }
    if (reply == null) {
      next();
    } else {
      replying = true;
      send(reply);
    }
  }

  @Override
  public void aborted(Failure reason) {
    handler = null;
    failure = reason;
    if (current != null && !replying && !(current instanceof Request.Abort)) {
      completed(current.hasReply() ? reason : null);
    }
  }

  private void run(Request request) {
    current = request;
    if (request instanceof Request.Abort) {
      cancel(ABORTED);
      failure = null;
      next();
    } else if (request instanceof Request.Resolve resolve) {
      resolve(resolve);
    } else if (request instanceof AdminRequest admin) {
      administer(admin);
    } else if (failure != null) {
      aborted(failure);
    } else if (handler != null) {
      runOpen(handler, request);
    } else if (request instanceof Request.Begin begin) {
      begin(begin);
    } else if (request instanceof Request.Flush) {
      completed(OK);
    } else {
      aborted(new Failure(ErrorCode.INVALID_STATE, "no transaction is open"));
    }
  }

  private void begin(Request.Begin begin) {
    Permit permit = session.permit;
    Right needed = begin.twoPhase() && !begin.readOnly() ? Right.WRITE : Right.READ;
    if (!permit.allows(needed)) {
      aborted(permit.denial(needed));
    } else if (session.database.gate().isOpen()) {
      // A reader gets a snapshot, which can take no lock and so holds up no writer.
      handler = session.begin(this, permit.allows(Right.WRITE) ? begin : SNAPSHOT);
      handler.start();
    } else {
      waiting =
          new Parked(session.worker.lane(), session.database, () -> begin(begin), this::aborted);
    }
  }

  private void administer(AdminRequest request) {
    Failure denial = session.permit.refusal(request);
    if (handler != null || failure != null) {
      refuse("a request that belongs to no transaction needs an idle stream");
    } else if (denial != null) {
      completed(denial);
    } else if (request instanceof AdminRequest.ListDatabases list
        && !session.permit.sees(Right.EVERYWHERE)) {
      session.listGranted(list.after(), this::completed);
    } else if (request instanceof AdminRequest.Command command) {
      session.command(command, this::completed);
    } else if (request instanceof AdminRequest.Backup) {
      session.backup.nextPage(this::completed);
    } else {
      AdminJob job = session.adminJob(this::completed);
      waiting = job;
      job.run(request);
    }
  }

  /** Fails one request, and leaves the stream as it was. */
  private void refuse(String message) {
    completed(
        new Failure(
            ErrorCode.INVALID_STATE, failure == null && handler != null, message, List.of()));
  }

  private void runOpen(Handler open, Request request) {
    if (open.familyTakes(request)) {
      return;
    }
    if (request instanceof Request.OnTable onTable) {
      runOnTable(open, onTable);
    } else if (request instanceof Request.Commit commit) {
      open.commit(session.receipt(id, commit.number()));
    } else if (request instanceof Request.Prepare prepare) {
      session.prepare(open, id, prepare);
    } else if (request instanceof Request.Flush) {
      open.flush();
    } else {
      open.fail(new Failure(ErrorCode.INVALID_STATE, "a transaction is open already"));
    }
  }

  private void runOnTable(Handler open, Request.OnTable request) {
    Bindings.Handle handle = session.bindings.get(request.table());
    Binding bound = handle.binding();
    if (bound == null) {
      open.refuse(requireNonNull(handle.refusal()));
      return;
    }
    Binding binding = bound.at(open.beginStamp());
    Failure refusal = Checks.refusal(request, binding, open.begin(), session.limits);
    if (refusal == null) {
      refusal = session.room.refusal(request);
    }
    if (refusal != null) {
      boolean reader = refusal.code() == ErrorCode.READ_ONLY && !session.permit.allows(Right.WRITE);
      open.refuse(reader ? session.permit.denial(Right.WRITE) : refusal);
    } else {
      open.run(binding, request);
    }
  }

  private void resolve(Request.Resolve resolve) {
    if (handler != null || failure != null || resolve.session() == session.id()) {
      refuse("RESOLVE needs an idle stream, and another socket's session");
    } else {
      session.resolve(resolve, this::completed);
    }
  }

  /** Sends as much of a reply as there is room for, so that a slow reader costs no copies. */
  private void send(Reply reply) {
    Reply rest = reply;
    while (rest != null) {
      if (!session.writable()) {
        Reply unsent = rest;
        session.whenWritable(() -> send(unsent));
        return;
      }
      rest = sendFrame(rest);
    }
    replying = false;
    next();
  }

  /** Sends one frame of a reply, and returns what is left of it. */
  private @Nullable Reply sendFrame(Reply reply) {
    if (reply instanceof Reply.Values all) {
      List<byte @Nullable []> values = all.values();
      long bytes = 0;
      for (int i = 0; i < values.size(); i++) {
        if (bytes > Limits.PAGE_BYTES) {
          session.send(id, new Reply.Values(values.subList(0, i)));
          return new Reply.Values(values.subList(i, values.size()));
        }
        byte[] value = values.get(i);
        bytes += 1 + (value == null ? 0 : value.length);
      }
    }
    session.send(id, reply);
    return null;
  }

  private void next() {
    current = null;
    if (!draining && hasQueue()) {
      drain();
    }
  }

  private void drain() {
    draining = true;
    for (int turn = 0; turn < MAX_REQUESTS_PER_TURN && current == null && hasQueue(); turn++) {
      Queued queued = requireNonNull(queue).remove();
      session.backlog.taken(queued.bytes());
      run(queued.request());
    }
    draining = false;
    if (!hasQueue()) {
      queue = null;
    } else if (current == null) {
      session.worker.lane().post(this::drain);
    }
  }
}
