package dev.optime.engine.shard;

import dev.optime.ErrorCode;
import dev.optime.engine.access.Right;
import dev.optime.engine.entry.BranchId;
import dev.optime.engine.link.BranchRequest;
import dev.optime.engine.link.Query;
import dev.optime.engine.scheme.Priority;
import dev.optime.engine.session.Checks;
import dev.optime.engine.transaction.Prepared;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import dev.optime.wire.ScopeRequest;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One transaction as its router sees it: the shards where it has branches, and a request at a time.
 * Each request ends in one call to the {@link Client}. The router's lane owns it.
 */
final class Work {
  static final Reply OK = new Reply.Ok();

  /** Hears how requests end. */
  interface Client {
    /** The request is done, and has this reply if it is of a kind that has one. */
    void completed(@Nullable Reply reply);

    /** The transaction has aborted, during a request or between two. */
    void aborted(Failure reason);
  }

  final Router router;
  final int stream;
  final BranchId id;
  final Request.Begin begin;
  final Client client;
  final boolean readOnly;

  /** The shards with an open branch. Savepoints and children need one on each. */
  final BitSet open = new BitSet();

  /** Those of them where it has read, written or locked. */
  final BitSet used = new BitSet();

  /** Those of them where it has read. */
  final BitSet read = new BitSet();

  boolean wrote;

  /** Its commit, once that has begun. */
  private @Nullable Commit commit;

  private boolean spread;
  private boolean over;

  Work(Router router, int stream, Request.Begin begin, Client client) {
    this.router = router;
    this.stream = stream;
    this.id = router.nextId();
    this.begin = begin;
    this.client = client;
    // A user who may only read gets a snapshot. One who may not even do that is refused by a shard.
    this.readOnly =
        router.right().includes(Right.READ)
            && (begin.readOnly() || (router.right() == Right.READ && !begin.twoPhase()));
  }

  /** Finishes the request that began it. */
  void start() {
    if (readOnly) {
      router.cuts.snapshot(this);
    } else if (Priority.senior(begin.losses()) || !router.right().includes(Right.WRITE)) {
      // A branch gives up its seniority when it is prepared or fails, while others may still wait.
      // So only one that has the seniority of every shard can be sure to meet no other senior.
      Sequence.<Reply>inTurn(
          Priority.senior(begin.losses()) ? router.shards : List.of(0),
          (shard, done) -> {
            join(shard);
            ask(shard, new Request.Flush(), done);
          },
          replies -> client.completed(null));
    } else {
      client.completed(null);
    }
  }

  void run(Request request) {
    if (request instanceof Request.OnKey change) {
      wrote = true;
      use(shardOf(change.key())).tell(stream, request);
      client.completed(null);
    } else if (request instanceof Request.Read keys) {
      new Reading(this).read(keys);
    } else if (request instanceof Request.Scan scan) {
      new Reading(this).scan(scan);
    } else if (request instanceof Request.Commit last) {
      commit(last.number(), null, false);
    } else if (request instanceof Request.Prepare prepare) {
      prepare(prepare);
    } else if (request instanceof Request.Lock lock) {
      lock(lock);
    } else if (request instanceof Request.Flush) {
      flush(client::completed);
    } else if (request instanceof ScopeRequest scoped) {
      scope(scoped);
    } else {
      flush(flushed -> fail(Checks.ALREADY_OPEN)); // An earlier error comes first.
    }
  }

  /** Runs {@code then} once every branch has accepted all requests so far. */
  void flush(Consumer<Reply> then) {
    askAll(list(open), new Request.Flush(), replies -> then.accept(childErrorOr(OK, replies)));
  }

  void commit(long number, @Nullable String xid, boolean settle) {
    commit = new Commit(this, number, xid, settle);
    commit.start();
  }

  /** Aborts it, unless only a shard can tell whether it is too late. */
  void cancel(Failure reason) {
    if (commit == null || !commit.passOnCancel()) {
      fail(reason);
    }
  }

  void branchFailed(Failure reason) {
    // An error that tells of a value has to wait for a request, so that the reads can be checked.
    if (commit == null && !tellsOfValue(reason)) {
      fail(reason);
    }
  }

  /** Aborts every branch, and tells the client. No shard may have been asked to commit. */
  void fail(Failure reason) {
    if (!over) {
      end();
      if (commit != null) {
        commit.undo();
      }
      client.aborted(reason);
    }
  }

  /** Ends it, and aborts the branches that are still open. */
  void end() {
    over = true;
    abortBranches();
  }

  void abortBranches() {
    for (int shard : list(open)) {
      router.link(shard).tell(stream, new Request.Cancel()); // In case it is waiting.
      router.link(shard).tell(stream, new Request.Abort());
    }
    open.clear();
  }

  boolean over() {
    return over;
  }

  int shardOf(byte[] key) {
    return Placement.shardOf(key, router.shards.size());
  }

  /** Returns the link to a shard, with a branch there that the commit must take in. */
  Link use(int shard) {
    used.set(shard);
    return join(shard);
  }

  /**
   * Asks a branch. An error that ends the branch ends the transaction instead of reaching {@code
   * then}.
   */
  void ask(int shard, Request request, Consumer<Reply> then) {
    router.link(shard).ask(stream, request, reply -> take(shard, reply, then));
  }

  void askAll(List<Integer> shards, Request request, Consumer<List<Reply>> then) {
    Sequence.<Reply>together(shards, (shard, done) -> ask(shard, request, done), then);
  }

  /** Passes a shard's reply on, as {@link #ask} does. */
  void take(int shard, Reply reply, Consumer<Reply> then) {
    if (over) {
      return;
    }
    if (!(reply instanceof Failure reason) || reason.stillOpen()) {
      then.accept(reply);
    } else if (tellsOfValue(reason)) {
      // It is an answer rather than an accident, so it needs reads that are true and durable.
      used.clear(shard);
      Sequence.<Reply>together(
          list(used),
          (other, done) -> {
            if (open.get(other)) {
              ask(other, new BranchRequest.Check(true), done);
            } else {
              router.link(other).call(new Query.Sync(), done); // It is prepared, and so checked.
            }
          },
          checked -> fail(reason));
    } else {
      fail(reason);
    }
  }

  static Reply childErrorOr(Reply otherwise, List<Reply> replies) {
    for (Reply reply : replies) {
      if (reply instanceof Reply.ChildError) {
        return reply;
      }
    }
    return otherwise;
  }

  static List<Integer> list(BitSet shards) {
    List<Integer> list = new ArrayList<>(shards.cardinality());
    for (int shard = shards.nextSetBit(0); shard >= 0; shard = shards.nextSetBit(shard + 1)) {
      list.add(shard);
    }
    return list;
  }

  private static boolean tellsOfValue(Failure reason) {
    return reason.code() == ErrorCode.BELOW_FLOOR || reason.code() == ErrorCode.OVERFLOW;
  }

  private Link join(int shard) {
    Link link = router.link(shard);
    if (!open.get(shard)) {
      if (!spread && !open.isEmpty()) {
        spread = true;
        router.link(open.nextSetBit(0)).tell(stream, new BranchRequest.Spread());
      }
      open.set(shard);
      link.tell(stream, new BranchRequest.Open(id.serial(), begin));
      if (spread) {
        link.tell(stream, new BranchRequest.Spread());
      }
    }
    return link;
  }

  private void prepare(Request.Prepare prepare) {
    if (begin.twoPhase() && !readOnly) {
      use(0); // The first shard is the home of all that clients prepare, so it can list them.
      commit(prepare.number(), prepare.id(), false);
    } else {
      flush(flushed -> fail(Prepared.NOT_TWO_PHASE));
    }
  }

  /**
   * Waits for each lock before the next is asked for, since their order is what prevents deadlocks.
   */
  private void lock(Request.Lock lock) {
    byte[] key = lock.key();
    Sequence.<Reply>inTurn(
        key == null ? router.shards : List.of(shardOf(key)),
        (shard, done) -> {
          use(shard).tell(stream, lock);
          ask(shard, new Request.Flush(), done);
        },
        replies -> client.completed(null));
  }

  /** Every branch has the same savepoints and children, each over its own keys. */
  private void scope(ScopeRequest request) {
    router.shards.forEach(this::join);
    if (request instanceof ScopeRequest.CommitChild) {
      // A child commits on all shards or on none. Finding out may read keys, to check floors.
      read.or(used);
      askAll(
          router.shards,
          new BranchRequest.TryChild(),
          tried -> new Reading(this).show(childErrorOr(OK, tried), list(used), this::endChild));
    } else {
      router.shards.forEach(shard -> router.link(shard).tell(stream, request));
      client.completed(null);
    }
  }

  private void endChild(Reply verdict) {
    if (verdict instanceof Reply.ChildError) {
      router.shards.forEach(
          shard -> router.link(shard).tell(stream, new ScopeRequest.AbortChild()));
      client.completed(verdict);
      return;
    }
    askAll(
        router.shards,
        new ScopeRequest.CommitChild(),
        replies -> {
          if (childErrorOr(OK, replies) instanceof Reply.ChildError late) {
            fail(late.reason()); // Other shards have committed it, so only the whole can be undone.
          } else {
            client.completed(OK);
          }
        });
  }
}
