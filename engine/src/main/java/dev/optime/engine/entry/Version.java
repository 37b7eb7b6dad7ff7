package dev.optime.engine.entry;

import org.jspecify.annotations.Nullable;

/** One committed state of a key. The final fields are anyone's to read; the rest, the mailbox's. */
public final class Version {
  private static final long OVERHEAD_BYTES = 64;

  private final byte @Nullable [] value;
  private final long stamp;
  private final long position;

  long readStamp;
  private @Nullable Version older;

  /** Makes a version, in which the key is absent if {@code value} is null. */
  public Version(byte @Nullable [] value, long stamp, long position) {
    this.value = value;
    this.stamp = stamp;
    this.position = position;
  }

  /** Returns the value, or null if the key is absent. */
  public byte @Nullable [] value() {
    return value;
  }

  /** Returns the writer's place in the serial order, or 0 if it is below the horizon. */
  public long stamp() {
    return stamp;
  }

  /** Returns how far the log must be durable before anyone who saw this may commit. */
  public long position() {
    return position;
  }

  /** Returns the highest stamp given to {@link #markRead}, here or on the version this replaced. */
  public long readStamp() {
    return readStamp;
  }

  /** Records a read. The entry stays in memory until the horizon has passed it. */
  public void markRead(long readerStamp) {
    readStamp = Math.max(readStamp, readerStamp);
  }

  boolean hasOlder() {
    return older != null;
  }

  /** Returns the newest of its chain at or below {@code until}, or else the oldest. */
  Version atOrOldest(long until) {
    Version version = this;
    while (version.stamp > until && version.older != null) {
      version = version.older;
    }
    return version;
  }

  /** Links a version into the chain that starts here, and returns the chain's head. */
  Version with(Version written) {
    if (written.stamp > stamp) {
      written.older = this;
      written.readStamp = readStamp;
      return written;
    }
    // Timestamp ordering commits out of order, and a snapshot may need what arrives late.
    Version newer = this;
    while (newer.older != null && newer.older.stamp > written.stamp) {
      newer = newer.older;
    }
    written.older = newer.older;
    newer.older = written;
    return this;
  }

  /** Unlinks the older versions that no snapshot can see, and returns their weight. */
  long prune(Clock clock) {
    long freedBytes = 0;
    Version kept = this;
    for (Version old = older; old != null; old = kept.older) {
      if (clock.snapshotBetween(old.stamp, kept.stamp)) {
        kept = old;
      } else {
        kept.older = old.older;
        freedBytes += old.weightBytes();
      }
    }
    return freedBytes;
  }

  /** Loads fields from both its ends, for {@link Prefetch}. Any thread. */
  long touch() {
    return stamp + (older == null ? 0 : 1);
  }

  long weightBytes() {
    return OVERHEAD_BYTES + (value == null ? 0 : value.length);
  }
}
