package dev.optime.engine.session;

import static java.util.Objects.requireNonNull;

import dev.optime.ErrorCode;
import dev.optime.engine.access.Right;
import dev.optime.engine.catalog.Binding;
import dev.optime.engine.link.BranchRequest;
import dev.optime.engine.transaction.Handler;
import dev.optime.engine.transaction.Receipt;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Runs one stream's requests in order. It is open while it has a handler, failed while it has a
 * failure, and otherwise idle. The session's lane owns it.
 */
final class Stream extends Requests implements Handler.Client {

  private static final Reply OK = new Reply.Ok();
  private static final Request.Begin SNAPSHOT = new Request.Begin(true, 0);
  static final Failure ABORTED = new Failure(ErrorCode.CANCELLED, "aborted by the client");

  private final Session session;
  private final int id;

  private @Nullable Handler handler;
  private @Nullable Failure failure;

  /** The last request that had to wait while there was no handler. */
  private Cancellable waiting = Cancellable.NONE;

  private boolean replying;
  private Outcomes.@Nullable LastCommit lastCommit;

  /** Null unless the socket is a link. */
  private final @Nullable BranchSteps branches;

  Stream(Engine engine, Session session, int id) {
    super(session.worker.lane(), session.backlog);
    this.session = session;
    this.id = id;
    this.branches =
        session.liaison == null
            ? null
            : new BranchSteps(engine, session, session.liaison, this, id);
  }

  boolean idle() {
    return current == null && !hasQueue() && handler == null && failure == null;
  }

  /** Begins a snapshot on an idle stream of a link. Returns false if that has to wait. */
  boolean beginSnapshot() {
    submit(new BranchRequest.Open(0, SNAPSHOT), 0);
    return current == null || session.database.gate().isSealed();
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

  /** Returns what logs a commit's number along with it, unless that is 0. */
  Receipt receipt(long number) {
    return number == 0
        ? Receipt.NONE
        : record -> {
          if (lastCommit == null) {
            lastCommit = session.lastCommit(id);
          }
          lastCommit.issue(number, record);
        };
  }

  /** Drops the queue and aborts, because the session is closing. */
  void close(Failure reason) {
    dropQueue();
    cancel(reason);
  }

  @Override
  public void completed(@Nullable Reply reply) {
    if (current instanceof Request.Commit
        || current instanceof Request.Prepare
        || (branches != null && branches.ends(current, reply))) {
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
    if (branches != null && handler != null) {
      branches.failed(reason, current == null || !current.hasReply());
    }
    handler = null;
    failure = reason;
    if (current != null && !replying && !(current instanceof Request.Abort)) {
      completed(current.hasReply() ? reason : null);
    }
  }

  @Override
  protected void run(Request request) {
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
      begin(begin, 0);
    } else if (request instanceof BranchRequest.Open open) {
      begin(open.begin(), open.serial());
    } else if (request instanceof Request.Flush) {
      completed(OK);
    } else {
      aborted(Checks.NONE_OPEN);
    }
  }

  private void begin(Request.Begin begin, long serial) {
    Permit permit = session.permit;
    Right needed = begin.twoPhase() && !begin.readOnly() ? Right.WRITE : Right.READ;
    if (!permit.allows(needed)) {
      aborted(permit.denial(needed));
    } else if (session.database.gate().isOpen()) {
      // A reader gets a snapshot, which can take no lock and so holds up no writer.
      Request.Begin allowed = permit.allows(Right.WRITE) ? begin : SNAPSHOT;
      handler = branches == null ? session.begin(this, allowed) : branches.open(serial, allowed);
      if (handler != null) {
        handler.start();
      } else {
        waiting = requireNonNull(branches).whenThawed(() -> begin(begin, serial));
      }
    } else {
      waiting =
          new Parked(
              session.worker.lane(), session.database, () -> begin(begin, serial), this::aborted);
    }
  }

  private void administer(AdminRequest request) {
    Failure denial = session.permit.refusal(request);
    if (handler != null || failure != null) {
      completed(Checks.notIdle(handler != null));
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
      Cancellable shared =
          session.liaison == null ? null : session.liaison.administer(request, this::completed);
      if (shared != null) {
        waiting = shared;
        return;
      }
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
    if (branches != null && request instanceof BranchRequest step) {
      branches.run(open, step);
      return;
    }
    if (open.familyTakes(request)) {
      return;
    }
    if (request instanceof Request.OnTable onTable) {
      runOnTable(open, onTable);
    } else if (request instanceof Request.Commit commit) {
      open.commit(receipt(commit.number()));
    } else if (request instanceof Request.Prepare prepare) {
      session.prepare(open, prepare.id(), receipt(prepare.number()));
    } else if (request instanceof Request.Flush) {
      open.flush();
    } else {
      open.fail(Checks.ALREADY_OPEN);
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
        session.whenWritable(rest, this::send);
        return;
      }
      rest = session.sendFrame(id, rest);
    }
    replying = false;
    next();
  }
}
