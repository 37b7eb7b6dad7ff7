package dev.optime.engine.transaction;

import dev.optime.ErrorCode;
import dev.optime.wire.Reply.Failure;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The memory that all workspaces share. Thread-safe. */
final class Budget {
  private static final long MIN_PETTY_BYTES = 1 << 20;

  private final long maxBytes;
  private final AtomicLong usedBytes = new AtomicLong();

  Budget(long maxBytes) {
    this.maxBytes = maxBytes;
  }

  /** Counts more memory, and returns a failure if that is too much. It is counted either way. */
  @Nullable Failure charge(long bytes) {
    return usedBytes.addAndGet(bytes) <= maxBytes ? null : refusal();
  }

  /** Returns what one lane's workspaces may take in all below their steps, outside the budget. */
  long pettyBytes(int lanes) {
    return Math.max(MIN_PETTY_BYTES, maxBytes / 2 / lanes);
  }

  Failure refusal() {
    return new Failure(
        ErrorCode.WORKSPACES_FULL,
        "what open transactions have read and written takes more than workspaceBytes, " + maxBytes);
  }

  long usedBytes() {
    return usedBytes.get();
  }

  void refund(long bytes) {
    usedBytes.addAndGet(-bytes);
  }
}
