package dev.optime.engine.shard;

import static java.util.Objects.requireNonNull;

import dev.optime.engine.entry.BranchId;
import dev.optime.engine.link.Query;
import dev.optime.engine.session.Engine;
import dev.optime.engine.session.Envoy;
import dev.optime.engine.session.ShardRole;
import dev.optime.engine.transaction.Decisions;
import dev.optime.engine.transaction.Decisions.Decision;
import dev.optime.engine.transaction.Worker;
import dev.optime.wire.Reply;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Acts for one shard's leader towards the others: it carries decisions to their branches, asks
 * about orphans, breaks deadlocks and, on the first shard, keeps the databases alike. All of it is
 * done again from the store by the next leader, and none of it is harmed by being done twice. The
 * engine's first lane owns it.
 */
public final class Agent implements Envoy {
  private static final long ORPHAN_CHECK_MILLIS = 200;

  private final int shard;
  private final Worker worker;
  private final Contacts contacts;
  private final ShardRole role;
  private final Deadlocks deadlocks;
  private final @Nullable Mirrors mirrors;

  /** The branches in doubt that the home has been asked about. */
  private final Set<BranchId> asked = new HashSet<>();

  private long nextOrphanCheckMillis;

  /** Makes {@code engine}, whose lanes are not running yet, one of several shards. */
  public Agent(Engine engine, int shard, int shards, Wire.Dialer dialer) {
    this.shard = shard;
    this.worker = engine.workers().get(0);
    this.contacts = new Contacts(dialer, shards);
    this.role = engine.becomeShard(this);
    this.deadlocks = new Deadlocks(role, worker, contacts, shard);
    this.mirrors = shard == 0 ? new Mirrors(role, worker, contacts) : null;
    Decisions decisions = role.doubts().decisions();
    decisions.effective().forEach(decision -> carry(decision, () -> {}));
    engine.report(
        () ->
            new Reply.Section(
                "branches",
                List.of("inDoubt", "decisions"),
                List.of(
                    List.of(
                        String.valueOf(role.doubts().count()),
                        String.valueOf(decisions.count())))));
  }

  /** Is called on the engine's first lane several times a second, after the worker has the time. */
  public void tick() {
    contacts.tick();
    deadlocks.tick();
    if (mirrors != null) {
      mirrors.tick();
    }
    if (worker.nowMillis() >= nextOrphanCheckMillis) {
      nextOrphanCheckMillis = worker.nowMillis() + ORPHAN_CHECK_MILLIS;
      askAboutOrphans();
    }
  }

  @Override
  public int shard() {
    return shard;
  }

  @Override
  public void announce(Decision decision, Runnable settled) {
    worker.lane().post(() -> carry(decision, settled));
  }

  @Override
  public void changeDatabases(Consumer<Runnable> change, Runnable mirrored) {
    worker.lane().post(() -> requireNonNull(mirrors).change(change, mirrored));
  }

  private void carry(Decision decision, Runnable settled) {
    Query apply = new Query.Apply(decision.id(), decision.commit());
    Sequence.<Reply>together(
        decision.shards(),
        (each, done) -> contacts.insist(each, apply, done),
        applied -> {
          role.doubts().decisions().forget(decision);
          settled.run();
        });
  }

  private void askAboutOrphans() {
    Map<BranchId, Integer> homes = role.doubts().homes();
    asked.retainAll(homes.keySet());
    homes.forEach(
        (id, home) -> {
          if (home != shard && !role.attended(id) && asked.add(id)) {
            contacts.insist(
                home,
                new Query.Ask(id),
                outcome -> {
                  if (outcome == Reply.Outcome.ABORTED) {
                    // The home also knows nothing of a commit that a later leader here has applied.
                    role.ifStillLeading(
                        worker, () -> role.doubts().apply(worker, id, false, () -> {}));
                  }
                });
          }
        });
  }
}
