package dev.optime.engine.entry;

import org.jspecify.annotations.Nullable;

/** One committed state of a key. The final fields are anyone's to read; the rest, the mailbox's. */
public final class Version {
  private static final long OVERHEAD_BYTES = 64;

  private final byte @Nullable [] value;
  private final long stamp;
  private final long position;

  long readStamp;
  @Nullable Version older;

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

  long weightBytes() {
    return OVERHEAD_BYTES + (value == null ? 0 : value.length);
  }
}
