package dev.optime.engine.store;

import dev.optime.wire.Reply.Row;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The data at rest: the effect of a durable prefix of the log. Any thread may call these methods.
 * Reads may wait for the disk, and throw {@link java.io.UncheckedIOException} if it fails.
 */
public interface Store {
  /** The version of all that is stored. It rises whenever any part's format changes. */
  int DATA_FORMAT = 1;

  /** Returns a key's value, or null if it is absent. */
  byte @Nullable [] get(int table, byte[] key);

  /**
   * Returns the first rows from {@code from} up to, but without, {@code to} (null: to the end), or
   * the last ones in descending order. It stops after {@code maxRows}, or after the row that takes
   * the total past {@code maxBytes}.
   */
  Page scan(
      int table, byte[] from, byte @Nullable [] to, boolean reverse, int maxRows, int maxBytes);

  /** Returns a position of the log such that reads from now on see every record up to it. */
  long appliedPosition();

  /**
   * Asks the store to catch up with the log soon. If it has not by the time that it is asked again,
   * writers may be paused until it has.
   */
  void hurry();

  /**
   * Returns all tables as they are now.
   *
   * @throws dev.optime.OptimeException if it keeps no data, or too many snapshots are open
   */
  Snapshot snapshot();

  /** The whole store at one position, to be read once. Closing the store closes it too. */
  interface Snapshot extends AutoCloseable {
    /** Returns the next rows, each key behind its table's number in four big-endian bytes. */
    Page next(int maxRows, int maxBytes);

    @Override
    void close();
  }

  /** Some rows of a range. If {@code more}, there is at least one, and others may follow. */
  record Page(List<Row> rows, boolean more) {}
}
