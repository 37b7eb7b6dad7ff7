package dev.optime.engine.transaction;

import dev.optime.engine.entry.Claim;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Transaction;
import dev.optime.tools.simulation.Machine;
import dev.optime.wire.ScopeRequest;
import java.lang.reflect.Field;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/** Planted bugs that no scheme could have. Each tampers with a server between two of its steps. */
public enum Meddling {
  /** A rollback forgets the reads that were made since the savepoint. */
  READS_ARE_FORGOTTEN_ON_ROLLBACK("backward"),
  /** A child forgets which keys it has read, so no sibling can fail it. */
  SIBLINGS_DO_NOT_CONFLICT("backward"),
  /** A prepared transaction lets go of the keys that it has only read. */
  PREPARED_READS_ARE_UNPROTECTED("locking");

  /** The scheme that the bug is written for. */
  public final String scheme;

  Meddling(String scheme) {
    this.scheme = scheme;
  }

  /** Returns what to run after each step of one simulation. */
  public Consumer<Machine> meddler() {
    Map<Trail, Set<Slot>> readBefore = new HashMap<>();
    return switch (this) {
      case READS_ARE_FORGOTTEN_ON_ROLLBACK ->
          eachHandler(open -> forgetUndoneReads(open, readBefore));
      case SIBLINGS_DO_NOT_CONFLICT -> eachHandler(Meddling::forgetChildReads);
      case PREPARED_READS_ARE_UNPROTECTED ->
          machine -> machine.entries().forEach(Meddling::unlockPreparedReads);
    };
  }

  private static Consumer<Machine> eachHandler(Consumer<Handler> action) {
    return machine -> machine.engine().workers().forEach(worker -> worker.forEachOpen(action));
  }

  private static void forgetUndoneReads(Handler handler, Map<Trail, Set<Slot>> readBefore) {
    Trail trail = handler.workspace.trail;
    if (trail == null) {
      return;
    }
    List<Slot> read = handler.workspace.slots().stream().filter(slot -> slot.seen != null).toList();
    Set<Slot> kept = readBefore.computeIfAbsent(trail, unused -> new HashSet<>(read));
    if (handler.scope == handler.workspace
        && trail.savepoints() == 1
        && field(field(handler, "family"), "current") instanceof ScopeRequest.Rollback) {
      read.stream().filter(slot -> !kept.contains(slot)).forEach(handler.workspace::forget);
    }
  }

  private static void forgetChildReads(Handler handler) {
    if (handler.scope instanceof Child child) {
      ((Collection<?>) field(child, "readKeys")).clear();
    }
  }

  /** Between two steps, only a prepared transaction is past refusal and has not ended. */
  private static void unlockPreparedReads(Entry entry) {
    for (Claim claim = entry.claims(); claim != null; claim = claim.next()) {
      Transaction owner = claim.owner();
      if (claim.mode() == Mode.SHARED
          && !owner.undecided()
          && owner.doom() == null
          && field(owner, "claims") instanceof Claim
          && field(claim, "givenBack").equals(false)) {
        claim.giveBack();
      }
    }
  }

  private static Object field(Object owner, String name) {
    try {
      Field field = owner.getClass().getDeclaredField(name);
      field.setAccessible(true);
      return field.get(owner);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(e.getMessage(), e);
    }
  }
}
