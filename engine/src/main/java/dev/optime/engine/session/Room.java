package dev.optime.engine.session;

import dev.optime.ErrorCode;
import dev.optime.engine.entry.Cache;
import dev.optime.engine.transaction.Limits;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import org.jspecify.annotations.Nullable;

/** The memory that sessions compete for, outside their workspaces. Thread-safe. */
public final class Room {
  final Pool requests;
  final Pool replies;
  final long maxQueuedBytes;
  private final long maxDataBytes;

  /** Null if the data is not bound by memory. */
  private final @Nullable Cache cache;

  /** Makes the room of a server whose data is all in {@code cache}, or else has a store. */
  public Room(Limits limits, @Nullable Cache cache) {
    this.requests = new Pool(limits.requestBytes());
    this.replies = new Pool(limits.replyBytes());
    this.maxQueuedBytes = limits.maxQueuedBytes();
    this.maxDataBytes = limits.maxDataBytes();
    this.cache = cache;
  }

  /** Refuses what could add to a memory-only server that is full. Deletes are the way out. */
  @Nullable Failure refusal(Request.OnTable request) {
    boolean adds = request instanceof Request.Write || request instanceof Request.Add;
    return cache == null || !adds || cache.usedBytes() <= maxDataBytes
        ? null
        : new Failure(
            ErrorCode.DATA_FULL,
            "this memory-only server holds more data than maxDataBytes, " + maxDataBytes);
  }
}
