package dev.optime.engine.transaction;

import dev.optime.engine.catalog.SystemTables;
import dev.optime.engine.entry.BranchId;
import dev.optime.engine.log.Redo;
import dev.optime.engine.store.Store;
import dev.optime.wire.WireReader;
import dev.optime.wire.WireWriter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/**
 * The outcomes that this shard has decided as a home, each until every shard has applied it. So a
 * branch whose home has no decision, and can come to none, has aborted.
 *
 * <p>A decision takes effect once it is durable, and never during a freeze. That instant is its
 * transaction's place in the serial order of the whole cluster. Thread-safe.
 */
public final class Decisions {
  /** The outcome of one transaction, which has a branch on each of {@code shards}. */
  public record Decision(BranchId id, boolean commit, List<Integer> shards) {}

  private final Sequencer sequencer;

  /** Whether each has taken effect. The lock that commits share guards it. */
  private final Map<Decision, Boolean> all = new LinkedHashMap<>();

  private final Set<BranchId> ids = ConcurrentHashMap.newKeySet();

  Decisions(Sequencer sequencer, Store store) {
    this.sequencer = sequencer;
    SystemTables.forEachRow(
        store,
        SystemTables.DECISIONS,
        row -> {
          WireReader value = new WireReader(row.value(), 0, row.value().length);
          Decision decision = new Decision(Ties.idOf(row), value.u8() != 0, Ties.readShards(value));
          all.put(decision, true);
          ids.add(decision.id());
        });
  }

  /** Returns those that have taken effect. */
  public List<Decision> effective() {
    return select(true);
  }

  /** Returns those that have not. */
  public List<Decision> pending() {
    return select(false);
  }

  /** Returns how many it keeps. */
  public int count() {
    return ids.size();
  }

  /** Drops one that is durable on every shard. */
  public void forget(Decision decision) {
    sequencer.betweenCommits(
        () -> {
          all.remove(decision);
          ids.remove(decision.id());
          return sequencer.appendRecord(
              record -> Redo.put(record, SystemTables.DECISIONS, Ties.key(decision.id()), null));
        });
  }

  boolean has(BranchId id) {
    return ids.contains(id);
  }

  /** Adds a decision to a record that is being appended. */
  void issue(Decision decision, WireWriter record) {
    all.put(decision, false);
    ids.add(decision.id());
    WireWriter value = new WireWriter();
    value.u8(decision.commit() ? 1 : 0);
    Ties.writeShards(value, decision.shards());
    Redo.put(record, SystemTables.DECISIONS, Ties.key(decision.id()), PreparedRow.bytes(value));
  }

  /** Lets decisions that are durable take effect, and then runs {@code then} on the lane. */
  public void takeEffect(Worker worker, List<Decision> durable, Runnable then) {
    Supplier<Boolean> effect =
        () -> {
          durable.forEach(decision -> all.replace(decision, true));
          return true;
        };
    if (durable.isEmpty() || sequencer.freezer.unlessFrozen(effect) != null) {
      then.run();
    } else {
      sequencer.freezer.whenThawed(worker, () -> takeEffect(worker, durable, then));
    }
  }

  private List<Decision> select(boolean effective) {
    return sequencer.betweenCommits(
        () ->
            all.entrySet().stream()
                .filter(each -> each.getValue() == effective)
                .map(Map.Entry::getKey)
                .toList());
  }
}
