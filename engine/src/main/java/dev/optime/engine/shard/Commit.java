package dev.optime.engine.shard;

import dev.optime.Admin.TableInfo;
import dev.optime.engine.link.BranchRequest;
import dev.optime.engine.link.Query;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Commits one transaction, in one step or two. The router's lane owns it. */
final class Commit {
  private final Work work;
  private final long number;
  private final @Nullable String xid;
  private final boolean settle;
  private final List<Integer> promised = new ArrayList<>();

  /** The shard that has been asked for the step that cannot be taken back, until it answers. */
  private int deciding = Placement.ANY;

  /**
   * Makes one.
   *
   * @param xid if not null, it is only prepared under this id
   * @param settle whether it ends only when every shard has applied it
   */
  Commit(Work work, long number, @Nullable String xid, boolean settle) {
    this.work = work;
    this.number = number;
    this.xid = xid;
    this.settle = settle;
  }

  void start() {
    List<Integer> shards = Work.list(work.used);
    if (shards.isEmpty() && !work.open.isEmpty()) {
      shards.add(work.open.nextSetBit(0)); // It knows whether a child is open, or has failed.
    }
    if (xid == null && shards.size() == 1) {
      decide(shards.get(0), new BranchRequest.Finish(number));
    } else if (xid == null && (!work.wrote || work.readOnly)) {
      // Its reads were all true at the last check, so they only have to be durable.
      Sequence.<Reply>together(
          shards,
          (shard, done) -> end(shard, new BranchRequest.Finish(0), done),
          replies -> succeed());
    } else {
      prepare(shards, xid == null ? shards.get(shards.size() - 1) : 0);
    }
  }

  /** Leaves a cancellation to the shard that is deciding. Returns false if none is. */
  boolean passOnCancel() {
    if (deciding != Placement.ANY) {
      work.router.link(deciding).tell(work.stream, new Request.Cancel());
    }
    return deciding != Placement.ANY;
  }

  /** Rolls back the branches in doubt, once it is certain that no decision will be made. */
  void undo() {
    promised.forEach(this::rollBack);
  }

  /** Branches lock in turn, and their records become durable side by side. */
  private void prepare(List<Integer> shards, int home) {
    List<Integer> others = shards.stream().filter(shard -> shard != home).toList();
    Request decide = new BranchRequest.Decide(number, shards, xid, settle);
    AtomicInteger unsynced = new AtomicInteger(others.size());
    Consumer<Reply> synced =
        reply -> {
          if (unsynced.decrementAndGet() == 0 && !work.over()) {
            decide(home, decide);
          }
        };
    if (others.isEmpty()) {
      decide(home, decide);
    }
    Sequence.<Reply>inTurn(
        others,
        (shard, done) ->
            end(
                shard,
                new BranchRequest.Promise(home),
                reply -> {
                  work.router.link(shard).call(new Query.Sync(), synced);
                  done.accept(reply);
                }),
        replies -> {});
  }

  private void decide(int shard, Request request) {
    end(shard, request, reply -> succeed());
  }

  /**
   * Sends the request that ends a branch, again if its tables had to be given their codecs first.
   */
  private void end(int shard, Request request, Consumer<Reply> then) {
    boolean promise = request instanceof BranchRequest.Promise;
    deciding =
        promise || (request instanceof BranchRequest.Finish && work.used.cardinality() > 1)
            ? Placement.ANY
            : shard;
    work.router
        .link(shard)
        .ask(
            work.stream,
            request,
            reply -> {
              deciding = Placement.ANY;
              if (reply instanceof Reply.Tables undefined) {
                define(undefined.tables().iterator(), () -> end(shard, request, then));
                return;
              }
              work.open.clear(shard);
              if (promise && reply instanceof Reply.Ok) {
                notePromise(shard);
              }
              work.take(shard, reply, then);
            });
  }

  /**
   * Gives tables their codecs on every shard. The first shard settles a race between two first
   * writers.
   */
  private void define(Iterator<TableInfo> tables, Runnable then) {
    if (work.over()) {
      return;
    }
    if (!tables.hasNext()) {
      then.run();
      return;
    }
    Query query = new Query.Define(tables.next());
    Sequence.<Reply>inTurn(
        work.router.shards,
        (shard, done) ->
            work.router.link(shard).call(query, reply -> work.take(shard, reply, done)),
        replies -> define(tables, then));
  }

  private void notePromise(int shard) {
    if (work.over()) {
      rollBack(shard);
    } else {
      promised.add(shard);
    }
  }

  private void rollBack(int shard) {
    work.router.link(shard).call(new Query.Apply(work.id, false), applied -> {});
  }

  private void succeed() {
    work.end();
    work.client.completed(Work.OK);
  }
}
