package dev.optime.engine.entry;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The keys from {@code from} up to, but without, {@code to}, which is null for no end. */
@SuppressWarnings("ArrayRecordComponent") // Ranges are never compared, and keys never change.
public record KeyRange(byte[] from, byte @Nullable [] to) {
  /** Every key. */
  public static final KeyRange ALL = new KeyRange(new byte[0], null);

  /** No key. */
  public static final KeyRange NONE = new KeyRange(new byte[0], new byte[0]);

  /** Returns whether no key lies in the range. */
  public boolean isEmpty() {
    return !below(from, to);
  }

  /** Returns whether {@code key} lies in the range. */
  public boolean contains(byte[] key) {
    return Arrays.compareUnsigned(from, key) <= 0 && below(key, to);
  }

  /** Returns the part that a scan covers before it comes to {@code key}. */
  public KeyRange before(byte[] key, boolean reverse) {
    return reverse ? new KeyRange(successor(key), to) : new KeyRange(from, key);
  }

  /** Returns the part that a scan has covered once it has passed {@code key}. */
  public KeyRange through(byte[] key, boolean reverse) {
    return reverse ? new KeyRange(key, to) : new KeyRange(from, successor(key));
  }

  /** Returns the part that is left once a scan has passed {@code key}. */
  public KeyRange after(byte[] key, boolean reverse) {
    return before(key, !reverse);
  }

  /** The same as {@link #through}, for a key that may be outside the range. */
  public KeyRange noFurtherThan(byte[] key, boolean reverse) {
    if (contains(key)) {
      return through(key, reverse);
    }
    return below(key, from) == reverse ? this : NONE;
  }

  static boolean below(byte[] key, byte @Nullable [] end) {
    return end == null || Arrays.compareUnsigned(key, end) < 0;
  }

  private static byte[] successor(byte[] key) {
    return Arrays.copyOf(key, key.length + 1);
  }
}
