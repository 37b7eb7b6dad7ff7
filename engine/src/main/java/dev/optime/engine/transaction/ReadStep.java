package dev.optime.engine.transaction;

import static java.util.Objects.requireNonNull;

import dev.optime.engine.catalog.Binding;
import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Intent;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads keys in canonical order, so that two such reads cannot deadlock on the locks they take.
 *
 * <p>A lock that is held while its holder waits for the next one serves nobody. So if the scheme
 * {@linkplain dev.optime.engine.scheme.Scheme#readsTogether wishes}, a read that meets a busy key
 * forgets the keys it has so far, which the client has not seen, waits for that one alone, and then
 * tries the rest again. It does so only for a while, and then holds on to what it gets.
 */
final class ReadStep implements Step {
  /** How many keys one read may give back in all. */
  private static final int MAX_GIVEN_BACK = 32;

  /**
   * Keys that miss memory load side by side: a few at first, and more as they prove to be small.
   */
  private static final int MIN_LOADS_AHEAD = 4;

  private static final int LOAD_AHEAD_BYTES = 1 << 20;

  private final Handler handler;
  private final Binding binding;
  private final boolean forUpdate;
  private final Slot[] asked;
  private final Slot[] sorted;
  private int next;
  private @Nullable Slot current;

  /** The keys that this step was the first to read, while it may still give them back. */
  private List<Slot> taken = List.of();

  private int patience;

  /** How many keys have been told to load. */
  private int loading;

  private int largestBytes = 1;
  private long heldBytes;

  ReadStep(Handler handler, Binding binding, Request.Read read) {
    this.handler = handler;
    this.binding = binding;
    this.forUpdate = read.forUpdate();
    this.asked = new Slot[read.keys().size()];
    for (int i = 0; i < asked.length; i++) {
      asked[i] = handler.slot(binding.table(), read.keys().get(i));
      Tally.used(handler, asked[i]);
    }
    this.sorted = asked.clone();
    Arrays.sort(sorted);
    this.patience = asked.length > 1 && handler.scheme.readsTogether() ? MAX_GIVEN_BACK : 0;
  }

  void advance() {
    for (; next < sorted.length; next++) {
      loadAhead();
      Slot slot = sorted[next];
      if ((slot.seen == null || (forUpdate && !slot.seenForUpdate))
          && handler.scope.nearestWrite(slot) == null) {
        ask(slot);
        return;
      }
    }
    reply();
  }

  @Override
  public void answered(Access access) {
    Slot slot = requireNonNull(current);
    if (access.busy()) {
      startOver(slot);
      return;
    }
    if (slot.seen == null && patience > 0) {
      taken = Workspace.appended(taken, slot);
    }
    int bytes = slot.seen == null ? Draft.length(access.version().value()) : 0;
    largestBytes = Math.max(largestBytes, bytes);
    heldBytes += bytes;
    if (handler.took(slot, access, forUpdate)
        && !handler.refused(handler.limits.readRefusal(heldBytes))) {
      advance();
    }
  }

  private void loadAhead() {
    if (loading < sorted.length) {
      int end = next + MIN_LOADS_AHEAD + Math.min(next, LOAD_AHEAD_BYTES / largestBytes);
      for (; loading < Math.min(end, sorted.length); loading++) {
        sorted[loading].loadAhead();
      }
    }
  }

  private void ask(Slot slot) {
    current = slot;
    Intent intent = forUpdate ? Intent.READ_FOR_UPDATE : Intent.READ;
    if (taken.isEmpty() || slot.seen != null) {
      handler.ask(this, slot, intent);
    } else {
      handler.askImpatient(this, slot, intent);
    }
  }

  private void startOver(Slot busy) {
    for (Slot slot : taken) {
      if (slot.claim == null) {
        handler.view.unwatchLast();
      } else {
        slot.claim.giveBack();
      }
      heldBytes -= Draft.length(slot.seenValue());
      handler.workspace.forget(slot);
    }
    patience -= taken.size();
    taken = List.of();
    next = 0;
    if (patience > 0) {
      ask(busy);
    } else {
      advance();
    }
  }

  private void reply() {
    List<byte @Nullable []> values = new ArrayList<>(asked.length);
    long bytes = 0;
    for (Slot slot : asked) {
      byte[] value;
      if (handler.scope instanceof Child child && !handler.readOnly()) {
        Scope.Found found = child.read(slot);
        if (found.failure() != null) {
          handler.refuse(found.culprit(), found.failure());
          return;
        }
        value = found.value();
      } else if (slot.seen != null
          && handler.failed(handler.workspace.settle(slot, slot.seen.value()))) {
        return;
      } else {
        value = slot.written ? slot.value : requireNonNull(slot.seen).value();
      }
      values.add(value);
      bytes += value == null ? 0 : value.length;
    }
    if (!handler.refused(handler.limits.readRefusal(bytes))) {
      handler.show(binding, new Reply.Values(values));
    }
  }
}
