package dev.optime.engine.store;

import dev.optime.engine.log.Disk;
import dev.optime.engine.log.Log;
import java.io.IOException;
import java.nio.file.Path;

/** A log, and the store that follows it. */
public interface Storage extends AutoCloseable {
  /** Returns the log. */
  Log log();

  /** Returns the store. */
  Store store();

  /**
   * Syncs the log, brings the store up to date on disk and stops the threads. It may be called
   * again, and while others are reading the store, but not by the log's listener.
   */
  @Override
  void close();

  /** Returns storage that keeps nothing: a record is durable at once and the store stays empty. */
  static Storage memoryOnly() {
    return new MemoryOnlyStorage();
  }

  /**
   * Creates or recovers a data folder. On return the store holds everything in the log.
   *
   * @param disk what the log's files go through
   * @param minFreeBytes with less free space than this, the log is {@link Log#lowOnSpace}
   * @throws IOException with a message for the end user, if the folder is in use, foreign, damaged
   *     or of a newer format
   */
  static Storage open(Path folder, Disk disk, long minFreeBytes, Log.Listener listener)
      throws IOException {
    return DiskStorage.open(folder, disk, minFreeBytes, listener);
  }

  /** Throws if a folder that was in use is gone, as when its volume has been unmounted. */
  static void checkStillAt(Path folder) throws IOException {
    if (DataFolder.isNew(folder)) {
      throw new IOException("the data folder " + folder + " has disappeared");
    }
  }
}
