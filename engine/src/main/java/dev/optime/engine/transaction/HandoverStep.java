package dev.optime.engine.transaction;

import static java.util.Objects.requireNonNull;

import dev.optime.engine.catalog.Binding;
import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Intent;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request.Add;
import java.util.Iterator;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Commits a child, by making its drafts again in its parent. Whatever could refuse one is checked
 * first, so that the parent gets all or none. A floor is checked now, even if the key has to be
 * read for that: left to the top-level commit, it would fail the whole family.
 */
final class HandoverStep implements Step {
  private final Handler handler;
  private final Family family;
  private final Child child;
  private final Scope parent;
  private final boolean rehearsal;
  private final Iterator<Map.Entry<Slot, Draft>> unchecked;
  private @Nullable Slot asked;

  HandoverStep(Handler handler, Family family, Child child, boolean rehearsal) {
    this.rehearsal = rehearsal;
    this.handler = handler;
    this.family = family;
    this.child = child;
    this.parent = child.parent;
    this.unchecked = child.drafts.entrySet().iterator();
    handler.busy();
  }

  void advance() {
    while (unchecked.hasNext()) {
      Map.Entry<Slot, Draft> next = unchecked.next();
      Slot slot = next.getKey();
      if (dueNow(slot, next.getValue())) {
        if (slot.seen == null && parent.nearestWrite(slot) == null) {
          asked = slot;
          handler.ask(this, slot, Intent.READ_FOR_UPDATE);
          return;
        }
        if (!addsHold(slot)) {
          return;
        }
      }
    }
    if (!codecsAgree()) {
      return;
    }
    if (rehearsal) {
      handler.flush();
    } else {
      family.committed(child, handOver());
    }
  }

  @Override
  public void answered(Access access) {
    Slot slot = requireNonNull(asked);
    if (handler.took(slot, access, true) && addsHold(slot)) {
      advance();
    }
  }

  /** Returns whether a draft's adds are worked out now, rather than left waiting in the parent. */
  private boolean dueNow(Slot slot, Draft draft) {
    Draft beneath = draft.adds.isEmpty() ? null : parent.draftIfAny(slot);
    return (beneath != null && beneath.written)
        || draft.adds.stream().anyMatch(add -> add.floor() != Long.MIN_VALUE);
  }

  private boolean addsHold(Slot slot) {
    Scope.Found beneath = parent.find(slot, slot.seenValue());
    Failure failure = beneath.failure();
    Scope culprit = failure == null ? child : beneath.culprit();
    if (failure == null) {
      failure = Sum.of(slot, beneath.value(), child.draft(slot).adds).failure();
    }
    if (failure != null) {
      Child.noteRead(parent, slot); // The error tells the value.
      handler.refuse(culprit, failure);
    }
    return failure == null;
  }

  private boolean codecsAgree() {
    for (Binding binding : child.firstWrites()) {
      Failure clash = parent.clash(binding);
      if (handler.refused(clash != null ? clash : binding.mismatch(true))) {
        return false;
      }
    }
    return true;
  }

  private NavigableSet<Slot> handOver() {
    NavigableSet<Slot> keys = new TreeSet<>();
    child.firstWrites().forEach(parent::noteFirstWrite);
    child.drafts.forEach(
        (slot, draft) -> {
          for (Add add : draft.adds) {
            if (parent.add(slot, add) != null) {
              throw new IllegalStateException("an add failed after it had been checked");
            }
          }
          if (draft.written) {
            parent.write(slot, draft.value);
          }
          if (draft.changed()) {
            keys.add(slot);
          }
        });
    return keys;
  }
}
