package dev.optime.tools.simulation;

import dev.optime.engine.entry.BranchId;
import dev.optime.engine.link.BranchRequest;
import dev.optime.engine.link.LinkReply;
import dev.optime.engine.link.Query;
import dev.optime.engine.log.Log;
import dev.optime.engine.session.Residue;
import dev.optime.engine.shard.Wire;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.util.List;

/** Bugs in the protocol between shards, planted by rewriting what routers and agents send. */
enum ShardSabotage implements Cluster.Tampering {
  /** The home decides though a participant's record may not be durable. */
  PROMISE_IS_NOT_SYNCED("backward", ShardSabotage.ANOMALY),

  /** A branch whose router is gone rolls back, whatever its home has decided. */
  ORPHAN_ABORTS_UNASKED("backward", ShardSabotage.ANOMALY),

  /** A home says that it has no decision, but does not shut out the request that is on its way. */
  ROUTER_IS_NOT_SHUT_OUT("backward", ShardSabotage.ANOMALY),

  /** A snapshot passes the branches whose commit has taken effect at their home. */
  SNAPSHOT_IGNORES_DECISIONS("backward", ShardSabotage.ANOMALY),

  /** After a read, those on the other shards are not checked. */
  READS_ARE_NOT_CHECKED("backward", ShardSabotage.ANOMALY),

  /** A branch keeps the stamp that it began with, though there are others. */
  BRANCHES_KEEP_THEIR_STAMPS("multiversion", ShardSabotage.ANOMALY + "|LEFT OVER"),

  /** A leader answers without making sure that it still is one, to clients and to agents alike. */
  NO_BARRIER("backward", ShardSabotage.ANOMALY + "|UNRESOLVED|HANGS|LEFT OVER"),

  /** No shard learns that another has a new leader, so it serves those who are with the old one. */
  EPOCHS_ARE_NOT_TOLD("backward", ShardSabotage.ANOMALY),

  /** A branch whose router is gone waits for a decision that will never be made. */
  ORPHAN_NEVER_ASKS("backward", "HANGS|LEFT OVER"),

  /** Agents look for deadlocks on one shard only. */
  WAITS_ARE_NOT_GATHERED("locking", "HANGS"),

  /** An old list of databases passes for the latest. */
  MIRRORS_HAVE_ONE_VERSION("backward", "LEFT OVER");

  private static final String ANOMALY = "NOT_SERIALIZABLE|TORN_VIEW";

  /** No home knows it, so asking about it shuts nobody out and is answered with an abort. */
  private static final Query ASK_ABOUT_NOBODY = new Query.Ask(new BranchId(0, 0));

  final String scheme;

  /** A pattern for the start of the message that must give it away. */
  final String symptom;

  ShardSabotage(String scheme, String symptom) {
    this.scheme = scheme;
    this.symptom = symptom;
  }

  /** Returns a run with this bug. The rarest get more of the fault that they need. */
  ShardRun run(long seed) {
    ShardRun run = new ShardRun(seed, scheme, this, new Tally());
    return switch (this) {
      case ROUTER_IS_NOT_SHUT_OUT ->
          run.ambushedAt(new Ambush.Point(Ambush.Victim.ROUTER, Ambush.Step.DECIDE_SENT));
      case NO_BARRIER, EPOCHS_ARE_NOT_TOLD -> run.deposingOften();
      default -> run;
    };
  }

  @Override
  public Log log(Log local) {
    return this == NO_BARRIER ? local : new LeadersLog(local);
  }

  @Override
  public Wire.Dialer dialer(Wire.Dialer sound, Cluster cluster) {
    return (join, listener) ->
        new Rewriter(this, sound.dial(join, new Filter(this, listener)), cluster, join.shard());
  }

  private record Rewriter(ShardSabotage bug, Wire sound, Cluster cluster, int shard)
      implements Wire {
    @Override
    public void send(int stream, Request request) {
      if (request instanceof Query.Call call) {
        sound.send(stream, new Query.Call(call.tag(), rewrite(call.query())));
      } else if (bug == READS_ARE_NOT_CHECKED && request instanceof BranchRequest.Check) {
        sound.send(stream, new Request.Flush());
      } else if (bug != BRANCHES_KEEP_THEIR_STAMPS || !(request instanceof BranchRequest.Spread)) {
        sound.send(stream, request);
      }
    }

    private Query rewrite(Query query) {
      if ((bug == PROMISE_IS_NOT_SYNCED && query instanceof Query.Sync)
          || (bug == EPOCHS_ARE_NOT_TOLD && query instanceof Query.Epochs)) {
        return new Query.Waits(); // Any query will do that does not wait for the disk.
      } else if (bug == SNAPSHOT_IGNORES_DECISIONS && query instanceof Query.Thaw thaw) {
        return new Query.Thaw(List.of(), thaw.streams());
      } else if (bug == MIRRORS_HAVE_ONE_VERSION && query instanceof Query.Mirror mirror) {
        return new Query.Mirror(1, mirror.databases());
      } else if (query instanceof Query.Ask ask) {
        return switch (bug) {
          case ORPHAN_ABORTS_UNASKED -> ASK_ABOUT_NOBODY;
          case ROUTER_IS_NOT_SHUT_OUT ->
              Residue.knows(cluster.machine(shard).engine(), ask.id()) ? ask : ASK_ABOUT_NOBODY;
          case ORPHAN_NEVER_ASKS -> new Query.Sync();
          default -> ask;
        };
      }
      return query;
    }

    @Override
    public boolean writable() {
      return sound.writable();
    }

    @Override
    public void listen(boolean listening) {
      sound.listen(listening);
    }

    @Override
    public void close() {
      sound.close();
    }
  }

  private record Filter(ShardSabotage bug, Wire.Listener sound) implements Wire.Listener {
    @Override
    public void received(int stream, Reply reply) {
      if (bug == WAITS_ARE_NOT_GATHERED
          && reply instanceof LinkReply.Answer answer
          && answer.reply() instanceof LinkReply.Waiting) {
        sound.received(
            stream, new LinkReply.Answer(answer.tag(), new LinkReply.Waiting(List.of())));
      } else {
        sound.received(stream, reply);
      }
    }

    @Override
    public void drained() {
      sound.drained();
    }

    @Override
    public void lost() {
      sound.lost();
    }
  }
}
