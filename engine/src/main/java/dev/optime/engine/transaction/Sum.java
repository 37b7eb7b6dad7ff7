package dev.optime.engine.transaction;

import dev.optime.ErrorCode;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request.Add;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The result of some {@code add}s: a value, or the reason why there is none. */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record Sum(byte @Nullable [] value, @Nullable Failure failure) {
  static Sum of(Slot slot, byte @Nullable [] base, List<Add> adds) {
    if (base != null && base.length != Long.BYTES) {
      return failed(
          slot, ErrorCode.CODEC_MISMATCH, "has " + base.length + " bytes, so it is no long");
    }
    long total = base == null ? 0 : Protocol.decodeLong(base);
    for (Add add : adds) {
      long next = total + add.delta();
      if (((total ^ next) & (add.delta() ^ next)) < 0) {
        return failed(
            slot, ErrorCode.OVERFLOW, "is " + total + ", and adding " + add.delta() + " overflows");
      }
      if (next < add.floor()) {
        return failed(
            slot,
            ErrorCode.BELOW_FLOOR,
            "is " + total + ", and adding " + add.delta() + " takes it below " + add.floor());
      }
      total = next;
    }
    return new Sum(Protocol.encodeLong(total), null);
  }

  private static Sum failed(Slot slot, ErrorCode code, String predicate) {
    String message = slot.table.describe(slot.key) + " " + predicate;
    return new Sum(null, new Failure(code, false, message, List.of(slot.table.place(slot.key))));
  }
}
