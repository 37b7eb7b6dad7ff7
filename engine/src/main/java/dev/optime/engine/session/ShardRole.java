package dev.optime.engine.session;

import static java.util.Objects.requireNonNull;

import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.BranchId;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Transaction;
import dev.optime.engine.link.LinkReply.Wait;
import dev.optime.engine.link.Query;
import dev.optime.engine.scheme.WaitForGraph;
import dev.optime.engine.transaction.Branch;
import dev.optime.engine.transaction.Doubts;
import dev.optime.engine.transaction.Tour;
import dev.optime.engine.transaction.Worker;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;

/** An engine as one shard among several, as its {@link Envoy} sees it. Thread-safe. */
public final class ShardRole {
  /** Roughly. A deadlock beyond this is found once some of the older waits have ended. */
  private static final int MAX_REPORT_BYTES = 1 << 20;

  private static final int ID_BYTES = 16;

  private static final int MAX_KEY_BYTES = 256;

  final Envoy envoy;
  final Reflection reflection;
  final Epochs epochs;

  private final Engine engine;

  /** A wait, and the access that it describes. */
  public record Suspension(Access access, Wait described) {}

  ShardRole(Engine engine, Envoy envoy) {
    this.engine = engine;
    this.envoy = envoy;
    this.reflection = new Reflection(engine);
    this.epochs = new Epochs(engine.parts.log(), engine.parts.store());
  }

  /** Returns its branches in doubt, and its decisions. */
  public Doubts doubts() {
    return engine.doubts;
  }

  /**
   * Returns whether the session of a transaction is open here, so that its router may yet end it.
   */
  public boolean attended(BranchId id) {
    return engine.outcomes.isOpen(id.session());
  }

  /**
   * Gives {@code then} the databases under a new version, on the worker's lane, once that is
   * durable.
   */
  public void nextMirror(Worker worker, Consumer<Query.Mirror> then) {
    Query.Mirror mirror = reflection.next();
    engine.whenAllDurable(worker, () -> then.accept(mirror));
  }

  /**
   * Runs {@code then} on the worker's lane once it is certain that there is no later leader now.
   */
  public void ifStillLeading(Worker worker, Runnable then) {
    engine.whenAllDurable(worker, then);
  }

  /** Gives {@code then} the waits of all lanes, on that of {@code origin}. */
  public void suspensions(Worker origin, Consumer<List<Suspension>> then) {
    List<Access> accesses = new ArrayList<>();
    Tour.start(
        origin,
        worker -> accesses.addAll(Branch.suspensions(worker)),
        () -> then.accept(describe(accesses)));
  }

  /** Takes the oldest first, since a deadlock stays while other waits come and go. */
  private static List<Suspension> describe(List<Access> accesses) {
    accesses.sort(Comparator.comparingLong(access -> access.transaction().serial()));
    List<Suspension> all = new ArrayList<>();
    long bytes = 0;
    for (int i = 0; i < accesses.size() && bytes < MAX_REPORT_BYTES; i++) {
      Wait wait = describe(accesses.get(i));
      all.add(new Suspension(accesses.get(i), wait));
      bytes +=
          ID_BYTES * (1L + wait.blockers().size())
              + wait.place().key().length
              + wait.text().length();
    }
    return all;
  }

  private static Wait describe(Access access) {
    Entry entry = access.entry();
    List<BranchId> blockers =
        WaitForGraph.blockers(access).stream()
            .map(Transaction::id)
            .filter(Objects::nonNull)
            .toList();
    return new Wait(
        requireNonNull(access.transaction().id()),
        access.transaction().losses(),
        blockers,
        entry
            .table()
            .place(Arrays.copyOf(entry.key(), Math.min(entry.key().length, MAX_KEY_BYTES))),
        entry.describe());
  }
}
