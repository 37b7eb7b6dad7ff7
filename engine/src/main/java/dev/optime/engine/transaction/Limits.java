package dev.optime.engine.transaction;

import dev.optime.ErrorCode;
import dev.optime.wire.Reply.Failure;
import org.jspecify.annotations.Nullable;

/** What clients may ask of the server. {@code docs/operations.md} explains each. */
public record Limits(
    int maxKeyBytes,
    int maxValueBytes,
    long maxTransactionBytes,
    int maxTransactionKeys,
    long idleTimeoutMillis,
    int maxStreams,
    int maxTables,
    long workspaceBytes,
    int maxNesting,
    int maxChildren,
    int maxSavepoints,
    int maxFrameBytes,
    long maxQueuedBytes,
    long requestBytes,
    long replyBytes,
    int maxDatabases,
    long maxDataBytes) {

  /** A page of rows or of values ends with the one that takes it past this. */
  public static final int PAGE_BYTES = 256 * 1024;

  /** How many names a page of a listing has. */
  public static final int PAGE_NAMES = 256;

  /** A backup keeps all that is overwritten on disk, so a client that has stopped loses it. */
  public static final long BACKUP_IDLE_MILLIS = 60_000;

  /** Returns the error for a transaction that has been idle for too long. */
  public Failure idleFailure() {
    return new Failure(
        ErrorCode.IDLE_TIMEOUT,
        "the transaction was idle for longer than idleTimeoutMillis, " + idleTimeoutMillis);
  }

  /** Returns the error for a read whose values have this size, if that is too much. */
  public @Nullable Failure readRefusal(long bytes) {
    return bytes <= maxTransactionBytes
        ? null
        : new Failure(
            ErrorCode.TRANSACTION_TOO_LARGE,
            "one read returns more than maxTransactionBytes, " + maxTransactionBytes);
  }
}
