package dev.optime.engine.transaction;

import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Intent;
import dev.optime.wire.Request;

/** Puts a change in the workspace, or declares a key, and claims the key if the plan says so. */
final class WriteStep implements Step {
  private final Handler handler;
  private final Slot slot;

  WriteStep(Handler handler, Slot slot) {
    this.handler = handler;
    this.slot = slot;
    Tally.used(handler, slot);
  }

  void change(Request.OnKey request) {
    if (handler.refused(handler.scope.change(slot, request)) || handler.outgrewLimits()) {
      return;
    }
    if (handler.family != null) {
      handler.family.changed(slot);
    }
    if (!slot.announced && handler.plan.announcesWrites() && !handler.coveredByTable()) {
      slot.announced = true;
      handler.ask(this, slot, Intent.WRITE);
    } else {
      slot.loadAhead(); // If it misses memory, it loads while the client goes on.
      handler.complete(null);
    }
  }

  void declare(boolean exclusive) {
    if (!handler.outgrewLimits()) {
      handler.ask(this, slot, exclusive ? Intent.WRITE : Intent.READ);
    }
  }

  @Override
  public void answered(Access access) {
    slot.claim = access.claim();
    handler.complete(null);
  }
}
