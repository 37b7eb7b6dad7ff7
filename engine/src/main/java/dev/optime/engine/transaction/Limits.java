package dev.optime.engine.transaction;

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
}
