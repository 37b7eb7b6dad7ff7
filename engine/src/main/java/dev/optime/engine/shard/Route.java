package dev.optime.engine.shard;

import dev.optime.engine.session.Checks;
import dev.optime.engine.session.Requests;
import dev.optime.engine.session.Session;
import dev.optime.engine.transaction.Limits;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import org.jspecify.annotations.Nullable;

/**
 * One stream of a router. It is open while it has a transaction, failed while it has a failure, and
 * otherwise idle. The same stream of each link serves it. The router's lane owns it.
 */
final class Route extends Requests implements Work.Client {
  private final Router router;
  private final int id;

  private @Nullable Work work;
  private @Nullable Failure failure;
  private @Nullable Errand errand;
  private boolean replying;
  private long idleSinceMillis;

  Route(Router router, int id) {
    super(router.gateway.lane(), router.backlog());
    this.router = router;
    this.id = id;
  }

  /** Fails the open transaction or the waiting request, unless its outcome has been decided. */
  void cancel(Failure reason) {
    if (work != null) {
      work.cancel(reason);
    } else if (errand != null) {
      errand.cancel(reason);
    }
  }

  /** Fails a transaction whose queue has stood still at the socket's limit. */
  void shed() {
    if (hasQueue()) {
      cancel(Session.OVERLOADED);
    }
  }

  /**
   * A branch cannot tell that its transaction is busy on another shard, so the router keeps the
   * time.
   */
  void abortIfIdle() {
    Limits limits = router.gateway.limits();
    if (work != null
        && (current == null || replying)
        && router.nowMillis() - idleSinceMillis > limits.idleTimeoutMillis()) {
      work.cancel(limits.idleFailure());
    }
  }

  void branchFailed(long serial, Failure reason) {
    if (work != null && work.id.serial() == serial) {
      work.branchFailed(reason);
    }
  }

  @Override
  public void completed(@Nullable Reply reply) {
    idleSinceMillis = router.nowMillis();
    errand = null;
    if (current instanceof Request.Commit || current instanceof Request.Prepare) {
      work = null;
      failure = null;
    }
    if (reply == null) {
      next();
      return;
    }
    replying = true;
    router.send(
        id,
        reply,
        () -> {
          replying = false;
          next();
        });
  }

  @Override
  public void aborted(Failure reason) {
    work = null;
    failure = reason;
    if (current != null && !replying && !(current instanceof Request.Abort)) {
      Reply reply = isErrand(current) ? Checks.notIdle(false) : reason;
      completed(current.hasReply() ? reply : null);
    }
  }

  @Override
  protected void run(Request request) {
    if (router.ended()) {
      dropQueue();
    } else if (request instanceof Request.Abort) {
      cancel(Session.CANCELLED);
      failure = null;
      next();
    } else if (isErrand(request)) {
      runErrand(request);
    } else if (failure != null) {
      aborted(failure);
    } else if (work != null) {
      work.run(request);
    } else if (request instanceof Request.Begin begin) {
      work = new Work(router, id, begin, this);
      work.start();
    } else if (request instanceof Request.Flush) {
      completed(new Reply.Ok());
    } else {
      aborted(Checks.NONE_OPEN);
    }
  }

  private static boolean isErrand(Request request) {
    return request instanceof Request.Resolve || request instanceof AdminRequest;
  }

  private void runErrand(Request request) {
    if (work != null) {
      work.flush(flushed -> completed(Checks.notIdle(true))); // It may turn out to have failed.
    } else if (failure != null) {
      completed(Checks.notIdle(false));
    } else {
      errand = new Errand(router, id, this::completed);
      errand.run(request);
    }
  }
}
