package dev.optime.engine.transaction;

/** What clients may ask of the server. {@code docs/server.md} explains each. */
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
    int maxSavepoints) {

  /** A page of rows or of values ends with the one that takes it past this. */
  public static final int PAGE_BYTES = 256 * 1024;

  private static final int MIN_FRAME_BYTES = 16 << 20;

  /** Returns a frame length that holds a full page, and then the largest row. */
  public int maxFrameBytes() {
    return Math.max(MIN_FRAME_BYTES, 2 * PAGE_BYTES + 2 * maxKeyBytes + maxValueBytes);
  }
}
