package dev.optime.engine.transaction;

import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Guard;
import dev.optime.engine.entry.Intent;
import dev.optime.engine.entry.Rule;
import dev.optime.engine.scheme.Locks;
import dev.optime.engine.scheme.Validation;
import java.util.Collections;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/**
 * Turns a branch to two-phase locking, by locking all that it has read. It fails if any of that has
 * changed. From then on its place in the serial order is where it ends, as on its other shards.
 */
final class LockingStep implements Step {

  private static final Rule UNCHANGED =
      (entry, access) -> Validation.schedule(entry, access, Locks.ARRIVAL);

  private final Handler handler;
  private final Runnable then;
  private final long since;
  private final Iterator<Slot> slots;
  private final Iterator<Guard> guards;
  private Iterator<Entry> entries = Collections.emptyIterator();
  private @Nullable Slot asked;

  LockingStep(Handler handler, Runnable then) {
    this.handler = handler;
    this.then = then;
    this.since = handler.view.stamp();
    this.slots = handler.workspace.slots().iterator();
    this.guards = handler.workspace.guards().iterator();
  }

  void start() {
    handler.busy();
    if (handler.plan.stampedAtBegin()) {
      // Its read marks stay, so nothing can be written beneath what it has read.
      for (Slot slot : handler.workspace.slots()) {
        if (slot.claim != null) {
          slot.claim.giveBack();
        }
        slot.claim = null;
        slot.announced = false;
      }
      handler.worker.sequencer.clock.unstamp(handler.transaction);
    }
    handler.scheme = handler.scheme.declared();
    handler.plan = handler.scheme.plan();
    handler.transaction.follow(handler.scheme);
    handler.view.unwatchAll();
    advance();
  }

  @Override
  public void answered(Access access) {
    if (asked != null) {
      asked.claim = access.claim();
      asked = null;
    }
    advance();
  }

  private void advance() {
    while (slots.hasNext()) {
      Slot slot = slots.next();
      if (slot.seen != null && slot.claim == null) {
        asked = slot;
        lock(slot.entry());
        return;
      }
    }
    for (int turn = 0; turn < CommitStep.MAX_ENTRIES_PER_TURN; turn++) {
      if (entries.hasNext()) {
        Entry entry = entries.next();
        if (entry.disturbedSince(since)) {
          lock(entry);
          return;
        }
      } else if (guards.hasNext()) {
        Guard guard = guards.next();
        guard.enforce();
        entries = guard.table().entries(guard.range(), false);
      } else {
        then.run();
        return;
      }
    }
    handler.later(this::advance);
  }

  private void lock(Entry entry) {
    handler.send(
        this, new Access(handler.transaction, UNCHANGED, entry, Intent.PREPARE_READ, since));
  }
}
