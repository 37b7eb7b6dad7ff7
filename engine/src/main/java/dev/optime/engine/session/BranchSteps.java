package dev.optime.engine.session;

import static java.util.Objects.requireNonNull;

import dev.optime.Admin.TableInfo;
import dev.optime.engine.catalog.Names;
import dev.optime.engine.entry.BranchId;
import dev.optime.engine.link.BranchRequest;
import dev.optime.engine.link.LinkReply;
import dev.optime.engine.transaction.Branch;
import dev.optime.engine.transaction.Handler;
import dev.optime.engine.transaction.Receipt;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Runs the requests that only links have, on one stream. The session's lane owns it. */
final class BranchSteps {
  /** It has asked for these, or learns of them as its link closes. */
  private static final List<Failure> KNOWN_TO_ROUTER =
      List.of(Session.CANCELLED, Session.CLOSED, Stream.ABORTED);

  private final Engine engine;
  private final Session session;
  private final Liaison liaison;
  private final Stream stream;
  private final int id;

  /** That of the latest transaction. */
  private long serial;

  private @Nullable Branch branch;

  BranchSteps(Engine engine, Session session, Liaison liaison, Stream stream, int id) {
    this.engine = engine;
    this.session = session;
    this.liaison = liaison;
    this.stream = stream;
    this.id = id;
  }

  /** Begins a branch, or returns null if it needs a stamp and the shard is frozen. */
  @Nullable Handler open(long number, Request.Begin begin) {
    serial = number;
    Handler handler =
        begin.readOnly() || !session.database.scheme().plan().stampedAtBegin()
            ? session.begin(stream, begin)
            : engine.sequencer.freezer.unlessFrozen(
                () -> session.begin(stream, lockingIfInDoubt(begin)));
    branch = handler == null ? null : Branch.of(handler, new BranchId(session.id(), number));
    return handler;
  }

  /** Runs {@code retry} when the shard has thawed, unless the stream is cancelled first. */
  Cancellable whenThawed(Runnable retry) {
    AtomicBoolean over = new AtomicBoolean();
    engine.sequencer.freezer.whenThawed(
        session.worker,
        () -> {
          if (!over.getAndSet(true)) {
            retry.run();
          }
        });
    return reason -> {
      if (!over.getAndSet(true)) {
        stream.aborted(reason);
      }
    };
  }

  void run(Handler open, BranchRequest request) {
    Branch current = requireNonNull(branch);
    if (request instanceof BranchRequest.Check check) {
      current.check(check.durable());
    } else if (request instanceof BranchRequest.Spread) {
      current.spread();
    } else if (request instanceof BranchRequest.Trim trim) {
      current.trim(trim.lastKey(), trim.reverse());
    } else if (request instanceof BranchRequest.TryChild) {
      current.tryChild();
    } else if (request instanceof BranchRequest.Drop drop) {
      Failure refusal = session.permit.refusal(new AdminRequest.DropTable(drop.table()));
      refusal = refusal != null ? refusal : Names.check("table", drop.table());
      if (refusal == null) {
        current.drop(engine.catalog, drop.table());
      } else {
        open.fail(refusal);
      }
    } else if (!open.familyTakes(request)) {
      commit(open, request, current.undefinedTables());
    }
  }

  /** Hears that the branch has failed, and tells the router if no reply will. */
  void failed(Failure reason, boolean unanswered) {
    branch = null;
    if (unanswered && !KNOWN_TO_ROUTER.contains(reason)) {
      session.send(Protocol.CONTROL_STREAM, new LinkReply.Aborted(id, serial, reason));
    }
  }

  /** Returns whether this answer to this request leaves the stream idle. */
  boolean ends(@Nullable Request request, @Nullable Reply reply) {
    boolean ends =
        request instanceof BranchRequest step && step.commits() && !(reply instanceof Reply.Tables);
    branch = ends ? null : branch;
    return ends;
  }

  private void commit(Handler open, BranchRequest request, List<TableInfo> undefined) {
    if (!undefined.isEmpty()) {
      stream.completed(new Reply.Tables(false, undefined));
    } else if (request instanceof BranchRequest.Finish finish) {
      open.commit(stream.receipt(finish.number()));
    } else if (request instanceof BranchRequest.Promise promise) {
      engine.doubts.promise(open, promise.home());
    } else if (request instanceof BranchRequest.Decide decide) {
      Receipt receipt = stream.receipt(decide.number());
      String xid = decide.xid();
      if (xid != null) {
        engine.doubts.hold(open, liaison.shard(), decide.shards(), xid, receipt);
      } else {
        engine.doubts.commit(
            open,
            liaison.shard(),
            decide.shards(),
            receipt,
            decision -> liaison.announce(decision, decide.settle(), stream::completed));
      }
    } else {
      open.fail(Checks.ALREADY_OPEN);
    }
  }

  /**
   * A branch in doubt may have committed before this begins, and would yet be stamped after it. A
   * transaction that locks is stamped at its end instead.
   */
  private Request.Begin lockingIfInDoubt(Request.Begin begin) {
    return engine.doubts.count() == 0
        ? begin
        : new Request.Begin(false, begin.declared(), true, begin.losses());
  }
}
