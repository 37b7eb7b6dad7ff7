package dev.optime.engine.store;

import dev.optime.engine.log.Disk;
import java.io.IOException;
import java.nio.file.Path;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Watches a disk's free space, so that writes can be refused while the commits already accepted
 * still have room to reach the store. One thread at a time checks, and any thread may ask.
 */
public final class Headroom {
  private static final Logger LOGGER = LoggerFactory.getLogger(Headroom.class);

  private final Disk disk;
  private final Path folder;
  private final long minFreeBytes;
  private volatile boolean low;

  /** Watches the disk that holds {@code folder}. */
  public Headroom(Disk disk, Path folder, long minFreeBytes) {
    this.disk = disk;
    this.folder = folder;
    this.minFreeBytes = minFreeBytes;
  }

  /** Asks the disk. This should happen several times a second. */
  public void check() throws IOException {
    long freeBytes = disk.freeBytes(folder);
    if (low == (freeBytes < minFreeBytes)) {
      return;
    }
    low = freeBytes < minFreeBytes;
    if (low) {
      LOGGER.warn(
          "Refusing writes: the disk of {} has {} bytes free, and minFreeBytes is {}",
          folder,
          freeBytes,
          minFreeBytes);
    } else {
      LOGGER.info("Accepting writes again: the disk of {} has {} bytes free", folder, freeBytes);
    }
  }

  /** Returns whether the last check found too little. */
  public boolean isLow() {
    return low;
  }
}
