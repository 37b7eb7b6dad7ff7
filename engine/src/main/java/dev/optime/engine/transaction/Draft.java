package dev.optime.engine.transaction;

import dev.optime.wire.Request.Add;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What one scope means to do to one key: some adds to the value beneath, then perhaps a write. */
sealed class Draft permits Slot {
  static final int ADD_BYTES = 2 * Long.BYTES;

  /** The adds that wait for the value beneath. They are checked even if then overwritten. */
  List<Add> adds = List.of();

  /** Whether {@link #value} replaces the value beneath. */
  boolean written;

  byte @Nullable [] value;

  /** Where its scope's trail last noted it. The trail may have shrunk since. */
  int trailIndex;

  final boolean changed() {
    return written || !adds.isEmpty();
  }

  /** Returns what it counts towards the limit on a transaction's writes. */
  final long bytes(byte[] key) {
    return changed() ? key.length + length(value) + (long) ADD_BYTES * adds.size() : 0;
  }

  static int length(byte @Nullable [] value) {
    return value == null ? 0 : value.length;
  }
}
