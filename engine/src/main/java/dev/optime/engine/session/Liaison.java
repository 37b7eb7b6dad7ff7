package dev.optime.engine.session;

import dev.optime.Admin.TableInfo;
import dev.optime.ErrorCode;
import dev.optime.engine.catalog.Binding;
import dev.optime.engine.entry.Codecs;
import dev.optime.engine.link.Join;
import dev.optime.engine.link.LinkReply;
import dev.optime.engine.link.Query;
import dev.optime.engine.transaction.Decisions.Decision;
import dev.optime.engine.transaction.Freezer;
import dev.optime.engine.transaction.Worker;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Answers the calls of one link, and holds its freeze. The session's lane owns it. */
final class Liaison {
  /** A router that takes longer than this over a freeze loses it, and has to start again. */
  private static final long FREEZE_MILLIS = 500;

  /** For a backup, the store has to catch up with the log meanwhile. */
  private static final long BACKUP_FREEZE_MILLIS = 10_000;

  private static final Reply OK = new Reply.Ok();
  private static final Failure NO_CUT =
      new Failure(ErrorCode.OVERLOADED, "the shards could not be held still at one instant");

  private final Engine engine;
  private final ShardRole role;
  private final Session session;
  private final Worker worker;

  /** Null for an agent's link, which reads nothing. */
  private @Nullable List<Long> epochs;

  private long heartbeatMillis;
  private Freezer.@Nullable Turn turn;
  private long freezeEndMillis = Long.MAX_VALUE;

  Liaison(Engine engine, ShardRole role, Session session) {
    this.engine = engine;
    this.role = role;
    this.session = session;
    this.worker = session.worker;
  }

  void call(Query.Call call) {
    Consumer<Reply> then =
        reply -> session.send(Protocol.CONTROL_STREAM, new LinkReply.Answer(call.tag(), reply));
    Query query = call.query();
    if (query instanceof Query.Apply apply) {
      engine.doubts.apply(worker, apply.id(), apply.commit(), () -> whenDurable(OK, then));
    } else if (query instanceof Query.Freeze freeze) {
      freeze(freeze.forBackup(), then);
    } else if (query instanceof Query.Thaw thaw) {
      thaw(thaw, then);
    } else if (query instanceof Query.Ask ask) {
      // Once its session can commit no more, a transaction that is unknown here never will be.
      engine.outcomes.fence(
          ask.id().session(),
          () ->
              worker
                  .lane()
                  .post(
                      () ->
                          whenDurable(
                              engine.doubts.knows(ask.id()) ? OK : Reply.Outcome.ABORTED, then)));
    } else if (query instanceof Query.Define define) {
      whenDurable(define(define.table()), then);
    } else if (query instanceof Query.Waits) {
      role.suspensions(
          worker,
          all ->
              then.accept(
                  new LinkReply.Waiting(
                      all.stream().map(ShardRole.Suspension::described).toList())));
    } else if (query instanceof Query.Mirror mirror) {
      // A backup must not have a drop on one shard that it lacks on the first.
      engine.sequencer.freezer.whenThawed(
          worker, () -> role.reflection.follow(session, mirror, then));
    } else if (query instanceof Query.Epochs told) {
      role.epochs.learn(told.ofShards());
      epochs = told.ofShards();
      then.accept(OK);
    } else {
      whenDurable(OK, then);
    }
  }

  /** Starts a request that reaches beyond this shard. Returns null for any other. */
  @Nullable Cancellable administer(AdminRequest request, Consumer<Reply> then) {
    if (request instanceof AdminRequest.Decide decide) {
      Failure refusal =
          engine.doubts.decide(
              worker,
              session.database,
              decide.id(),
              decide.commit(),
              decision -> announce(decision, false, then));
      if (refusal != null) {
        engine.whenAllEffective(worker, () -> then.accept(refusal));
      }
    } else if (request instanceof AdminRequest.ListPrepared list) {
      Reply page =
          AdminJob.preparedPage(limit -> engine.doubts.list(session.database, list.after(), limit));
      engine.whenAllEffective(worker, () -> then.accept(page));
    } else if (request instanceof AdminRequest.CreateDatabase
        || request instanceof AdminRequest.DropDatabase
        || request instanceof AdminRequest.ChangeScheme) {
      return new MirroredJob(session, role.envoy, request, then);
    } else {
      return null;
    }
    return Cancellable.NONE;
  }

  long epoch() {
    return role.epochs.own;
  }

  /** Closes the link if its router is with a deposed leader of any shard. Returns whether it is. */
  boolean dismissIfOutdated() {
    boolean outdated = epochs != null && role.epochs.outdated(epochs);
    if (outdated) {
      session.fence(() -> {});
    }
    return outdated;
  }

  /**
   * Has a decision carried to the other shards, and answers now or, with {@code settle}, after
   * that.
   */
  void announce(Decision decision, boolean settle, Consumer<Reply> then) {
    role.envoy.announce(
        decision, settle ? () -> worker.lane().post(() -> then.accept(OK)) : () -> {});
    if (!settle) {
      then.accept(OK);
    }
  }

  int shard() {
    return role.envoy.shard();
  }

  void tick() {
    dismissIfOutdated();
    // Pings go unread while the link's queues are full, and the router must not take that for
    // death.
    if (worker.nowMillis() - heartbeatMillis >= Join.HEARTBEAT_MILLIS) {
      heartbeatMillis = worker.nowMillis();
      session.send(Protocol.CONTROL_STREAM, OK);
    }
    if (worker.nowMillis() > freezeEndMillis) {
      close();
    }
  }

  /** Ends its freeze, if it has one. */
  void close() {
    Freezer.Turn ending = turn;
    turn = null;
    freezeEndMillis = Long.MAX_VALUE;
    if (ending != null) {
      ending.end();
    }
  }

  private void freeze(boolean forBackup, Consumer<Reply> then) {
    Failure denial = forBackup ? session.permit.refusal(new AdminRequest.Backup()) : null;
    if (denial != null) {
      then.accept(denial);
      return;
    }
    close();
    turn =
        engine.sequencer.freezer.ask(
            worker,
            () -> {
              if (turn != null) {
                freezeEndMillis =
                    worker.nowMillis() + (forBackup ? BACKUP_FREEZE_MILLIS : FREEZE_MILLIS);
                then.accept(
                    new LinkReply.Decided(
                        engine.doubts.decisions().effective().stream()
                            .filter(Decision::commit)
                            .map(Decision::id)
                            .toList()));
              }
            });
  }

  private void thaw(Query.Thaw thaw, Consumer<Reply> then) {
    boolean possible =
        freezeEndMillis != Long.MAX_VALUE
            && thaw.streams().stream().allMatch(id -> session.stream(id).idle());
    if (possible) {
      thaw.committed().forEach(id -> engine.doubts.commitFrozen(worker, id));
      possible = thaw.streams().stream().allMatch(id -> session.stream(id).beginSnapshot());
    }
    close();
    // The wait shows that this was still the leader, and so knew of every decision.
    whenDurable(possible ? OK : NO_CUT, then);
  }

  private Reply define(TableInfo table) {
    if (engine.doubts.dropping(session.database, table.name())) {
      return new Failure(
          ErrorCode.CONFLICT,
          false,
          "table " + table.name() + " is being dropped",
          List.of(new Reply.Place(table.name(), new byte[0])));
    }
    Codecs codecs = new Codecs(table.keyCodec(), table.valueCodec());
    Failure refusal =
        engine.sequencer.<@Nullable Failure>betweenCommits(
            () -> {
              Failure obstacle = engine.catalog.createTable(session.database, table.name(), codecs);
              if (obstacle == null || obstacle.code() != ErrorCode.ALREADY_EXISTS) {
                return obstacle;
              }
              Binding binding = engine.catalog.bind(session.database, table.name(), codecs);
              engine.catalog.unbind(binding);
              return binding.mismatch(true);
            });
    return refusal == null ? OK : refusal;
  }

  private void whenDurable(Reply reply, Consumer<Reply> then) {
    engine.whenAllDurable(worker, () -> then.accept(reply));
  }
}
