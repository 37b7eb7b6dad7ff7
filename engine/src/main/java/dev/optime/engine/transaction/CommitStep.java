package dev.optime.engine.transaction;

import dev.optime.ErrorCode;
import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Intent;
import dev.optime.engine.entry.KeyRange;
import dev.optime.engine.log.Log;
import dev.optime.wire.Reply.Failure;
import java.util.Collections;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** Prepares a transaction that has writes: first its keys, then its ranges, then its adds. */
final class CommitStep implements Step {
  /** How many quiet entries of a range are checked before the lane gets a turn. */
  static final int MAX_ENTRIES_PER_TURN = 8192;

  private static final Failure LOW_ON_SPACE =
      new Failure(
          ErrorCode.STORAGE,
          "the server's disk has less than minFreeBytes free; writes resume when there is room");

  private final Handler handler;
  private final Runnable decide;
  private final Iterator<Slot> slots;
  private final Iterator<View.Span> spans;
  private Iterator<Entry> entries = Collections.emptyIterator();
  private KeyRange scanned = KeyRange.NONE;
  private @Nullable Slot asked;
  private boolean hasAdds;

  /** Makes a step that ends by running {@code decide}, or by failing the transaction. */
  CommitStep(Handler handler, Runnable decide) {
    this.handler = handler;
    this.decide = decide;
    this.slots = handler.workspace.slots().iterator();
    this.spans = handler.view.unlockedRanges().iterator();
  }

  /** Starts once there is room, unless there are writes and the disk is nearly full. */
  void start() {
    Log log = handler.worker.sequencer.log;
    if (handler.workspace.changed() && log.lowOnSpace()) {
      handler.fail(LOW_ON_SPACE);
    } else if (handler.worker.congested()) {
      handler.worker.whenRoomy(handler, () -> handler.later(this::advance));
    } else {
      advance();
    }
  }

  private void advance() {
    if (keysPrepared() && rangesPrepared() && addsSettled() && handler.prepare()) {
      decide.run();
    }
  }

  @Override
  public void answered(Access access) {
    if (asked != null) {
      asked.claim = access.claim();
      if (access.intent() == Intent.PREPARE_ADD) {
        asked.seen = access.version();
      }
      asked = null;
    }
    advance();
  }

  private boolean keysPrepared() {
    while (slots.hasNext()) {
      Slot slot = slots.next();
      Intent intent = intent(slot);
      if (intent != null) {
        asked = slot;
        hasAdds |= intent == Intent.PREPARE_ADD;
        handler.ask(this, slot, intent);
        return false;
      }
    }
    return true;
  }

  private @Nullable Intent intent(Slot slot) {
    if (slot.changed()) {
      return slot.adds.isEmpty() ? Intent.PREPARE_WRITE : Intent.PREPARE_ADD;
    }
    boolean unlockedRead = slot.seen != null && slot.claim == null;
    return unlockedRead && handler.plan.validatesReads() ? Intent.PREPARE_READ : null;
  }

  private boolean rangesPrepared() {
    long since = handler.view.stamp();
    for (int turn = 0; turn < MAX_ENTRIES_PER_TURN; turn++) {
      if (entries.hasNext()) {
        Entry entry = entries.next();
        if (scanned.contains(entry.key()) && entry.disturbedSince(since)) {
          handler.ask(this, entry, Intent.PREPARE_READ, since);
          return false;
        }
      } else if (spans.hasNext()) {
        View.Span span = spans.next();
        span.guard.enforce();
        entries = span.guard.suspects();
        scanned = span.range;
      } else {
        return true;
      }
    }
    handler.later(this::advance);
    return false;
  }

  /** Last of all, so that a floor is only ever reported to a transaction whose reads were true. */
  private boolean addsSettled() {
    if (hasAdds) {
      for (Slot slot : handler.workspace.slots()) {
        if (slot.seen != null) {
          handler.view.dependOn(slot.seen);
          if (handler.failed(handler.workspace.settle(slot, slot.seen.value()))) {
            return false;
          }
        }
      }
    }
    return true;
  }
}
