package dev.optime.engine.session;

import java.util.concurrent.atomic.AtomicLong;

/** Memory that the buffers of all sockets draw on. Thread-safe. */
final class Pool {
  /** What a buffer may hold for free, so that small requests go on while the pool is spent. */
  static final int ALLOWANCE_BYTES = 16 << 10;

  final long maxBytes;
  private final AtomicLong usedBytes = new AtomicLong();

  Pool(long maxBytes) {
    this.maxBytes = maxBytes;
  }

  boolean spent() {
    return usedBytes.get() > maxBytes;
  }

  /** One buffer's part of the pool. The socket's lane owns it. */
  final class Share {
    private long drawnBytes;

    /** Notes what the buffer holds. Returns false if it has grown past what the pool has left. */
    boolean hold(long bytes) {
      // In whole steps, so that a busy socket seldom touches the counter that all lanes share.
      long growth = bytes / ALLOWANCE_BYTES * ALLOWANCE_BYTES - drawnBytes;
      if (growth == 0) {
        return true;
      }
      drawnBytes += growth;
      return usedBytes.addAndGet(growth) <= maxBytes || growth < 0;
    }
  }
}
