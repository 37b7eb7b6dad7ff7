package dev.optime.engine.session;

import dev.optime.ErrorCode;
import dev.optime.engine.entry.Cache;
import dev.optime.engine.transaction.Limits;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import org.jspecify.annotations.Nullable;

/** The memory that sessions compete for, outside their workspaces. Thread-safe. */
final class Room {
  final Pool requests;
  final Pool replies;
  final long maxQueuedBytes;
  private final long maxDataBytes;
  private final Cache cache;
  private final boolean storeKeepsData;

  Room(Limits limits, Cache cache, boolean storeKeepsData) {
    this.requests = new Pool(limits.requestBytes());
    this.replies = new Pool(limits.replyBytes());
    this.maxQueuedBytes = limits.maxQueuedBytes();
    this.maxDataBytes = limits.maxDataBytes();
    this.cache = cache;
    this.storeKeepsData = storeKeepsData;
  }

  /** Refuses what could add to a memory-only server that is full. Deletes are the way out. */
  @Nullable Failure refusal(Request.OnTable request) {
    boolean adds = request instanceof Request.Write || request instanceof Request.Add;
    return storeKeepsData || !adds || cache.usedBytes() <= maxDataBytes
        ? null
        : new Failure(
            ErrorCode.DATA_FULL,
            "this memory-only server holds more data than maxDataBytes, " + maxDataBytes);
  }
}
