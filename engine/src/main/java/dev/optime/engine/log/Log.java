package dev.optime.engine.log;

/**
 * An ordered sequence of redo records, of which a growing prefix is durable. A record survives a
 * crash whole or not at all, and only if every earlier one does. Its <em>position</em> is its
 * ordinal, from 1, and carries on across restarts. Any thread may call these methods, and none of
 * them waits for the disk.
 */
public interface Log {
  /** Copies the first {@code length} bytes of {@code record} and returns their position. */
  long append(byte[] record, int length);

  /** Starts making all appended records durable. Call it once after a batch of appends. */
  void flush();

  /** Returns the position of the last record appended. */
  long appendedPosition();

  /** Returns the position up to which every record is durable. */
  long durablePosition();

  /**
   * Returns a position that becomes durable only if nobody else had taken over the log when this
   * was called. An answer that logs nothing waits for it, lest it tell of a state that is long
   * past.
   */
  default long barrier() {
    return 0;
  }

  /** Returns whether so much is waiting for the disk or the store that writers must pause. */
  boolean congested();

  /** Returns whether the disk is so nearly full that new writes must be refused. */
  default boolean lowOnSpace() {
    return false;
  }

  /** Hears what the log has done, on one of the log's threads. */
  interface Listener {
    /** The durable position has grown, or congestion has ended. */
    void progressed();

    /** The disk failed. Nothing more will become durable. */
    void failed(Throwable cause);
  }
}
