package dev.optime.engine.transaction;

import static java.util.Objects.requireNonNull;

import dev.optime.ErrorCode;
import dev.optime.engine.catalog.Binding;
import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Intent;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads keys in canonical order, so that two such reads cannot deadlock on the locks they take. */
final class ReadStep implements Step {
  private final Handler handler;
  private final Binding binding;
  private final boolean forUpdate;
  private final Slot[] asked;
  private final Slot[] sorted;
  private int next;

  ReadStep(Handler handler, Binding binding, Request.Read read) {
    this.handler = handler;
    this.binding = binding;
    this.forUpdate = read.forUpdate();
    this.asked = new Slot[read.keys().size()];
    for (int i = 0; i < asked.length; i++) {
      asked[i] = handler.slot(binding.table(), read.keys().get(i));
      asked[i].loadAhead(); // Those that miss memory load side by side.
    }
    this.sorted = asked.clone();
    Arrays.sort(sorted);
  }

  void advance() {
    for (; next < sorted.length; next++) {
      Slot slot = sorted[next];
      if (!slot.written && (slot.seen == null || (forUpdate && !slot.seenForUpdate))) {
        handler.ask(this, slot, forUpdate ? Intent.READ_FOR_UPDATE : Intent.READ);
        return;
      }
    }
    reply();
  }

  @Override
  public void answered(Access access) {
    Slot slot = sorted[next];
    if (!handler.see(access)) {
      return;
    }
    if (slot.seen == null && access.claim() == null && handler.plan.validatesReads()) {
      handler.view.watch(slot);
    }
    handler.workspace.saw(slot, access.version());
    slot.seenForUpdate |= forUpdate;
    slot.claim = access.claim();
    if (!handler.outgrewLimits()) {
      advance();
    }
  }

  private void reply() {
    List<byte @Nullable []> values = new ArrayList<>(asked.length);
    long bytes = 0;
    for (Slot slot : asked) {
      if (slot.seen != null && handler.failed(handler.workspace.settle(slot, slot.seen.value()))) {
        return;
      }
      byte[] value = slot.written ? slot.value : requireNonNull(slot.seen).value();
      values.add(value);
      bytes += value == null ? 0 : value.length;
    }
    long maxBytes = handler.limits.maxTransactionBytes();
    if (bytes > maxBytes) {
      handler.fail(
          new Failure(
              ErrorCode.TRANSACTION_TOO_LARGE,
              "one read returns more than maxTransactionBytes, " + maxBytes));
    } else {
      handler.show(binding, new Reply.Values(values));
    }
  }
}
