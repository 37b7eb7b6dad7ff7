package dev.optime.engine.store;

import java.io.IOException;

/** The side of a store that the {@link Applier} uses. */
public interface WritableStore {
  /** Returns the position given to the last {@link #write} that the store still holds, or 0. */
  long appliedPosition();

  /** Makes the changes and records their position, in one step that a crash may undo. */
  void write(Changes changes, long position) throws IOException;

  /** Makes all writes so far survive a crash. */
  void flush() throws IOException;
}
