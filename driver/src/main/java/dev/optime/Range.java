package dev.optime;

import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Which keys a scan returns, in which direction, and how many. It is immutable. Keys compare as
 * their encoded bytes do, unsigned.
 *
 * @param <K> the type of the keys
 */
public final class Range<K> {
  private static final long NO_LIMIT = Long.MAX_VALUE;

  private final @Nullable K from;
  private final @Nullable K to;
  private final boolean prefix;
  private final boolean reversed;
  private final long maxRows;

  private Range(@Nullable K from, @Nullable K to, boolean prefix, boolean reversed, long maxRows) {
    this.from = own(from);
    this.to = own(to);
    this.prefix = prefix;
    this.reversed = reversed;
    this.maxRows = maxRows;
  }

  @SuppressWarnings("unchecked") // A copy has the type of its original.
  private static <K> @Nullable K own(@Nullable K key) {
    return key instanceof byte[] bytes ? (K) bytes.clone() : key;
  }

  /** Returns the range of every key. */
  public static <K> Range<K> all() {
    return of(null, null);
  }

  /**
   * Returns the keys from {@code from} up to, but without, {@code toExclusive}. Null leaves that
   * end open. The range is empty unless {@code from} sorts first, in whichever direction it is
   * read.
   */
  public static <K> Range<K> of(@Nullable K from, @Nullable K toExclusive) {
    return new Range<>(from, toExclusive, false, false, NO_LIMIT);
  }

  /** Returns the keys whose encoding starts with that of {@code prefix}. */
  public static <K> Range<K> prefix(K prefix) {
    return new Range<>(Objects.requireNonNull(prefix, "prefix"), null, true, false, NO_LIMIT);
  }

  /**
   * Returns the same keys in the opposite order. A limit then counts from the other end.
   *
   * @param <T> the type of the keys; a parameter so that {@code Range.all().reversed()} fits any
   *     table
   */
  public <T extends K> Range<T> reversed() {
    return with(!reversed, maxRows);
  }

  /**
   * Returns this range, cut off after {@code rows} rows. A scan then conflicts only with writes to
   * the part that it has read.
   *
   * @param <T> the type of the keys; a parameter so that {@code Range.all().limit(1)} fits any
   *     table
   * @throws OptimeException if {@code rows} is negative
   */
  public <T extends K> Range<T> limit(int rows) {
    if (rows < 0) {
      throw new OptimeException(ErrorCode.INVALID_ARGUMENT, "a limit cannot be negative: " + rows);
    }
    return with(reversed, rows);
  }

  @SuppressWarnings("unchecked") // T is K, except for a range that has no keys to infer K from.
  private <T extends K> Range<T> with(boolean reversed, long maxRows) {
    return new Range<>((T) from, (T) to, prefix, reversed, maxRows);
  }

  /** Returns whether the highest key comes first. */
  public boolean isReversed() {
    return reversed;
  }

  /** Returns the limit, or {@link Long#MAX_VALUE} if there is none. */
  public long maxRows() {
    return maxRows;
  }

  /** Returns the lowest encoded key in the range. */
  public byte[] lowerBound(Codec<K> codec) {
    return from == null ? new byte[0] : codec.encode(from);
  }

  /** Returns the lowest encoded key above the range, or null if there is none. */
  public byte @Nullable [] upperBound(Codec<K> codec) {
    if (!prefix) {
      return to == null ? null : codec.encode(to);
    }
    byte[] start = lowerBound(codec);
    for (int last = start.length - 1; last >= 0; last--) {
      if (start[last] != (byte) 0xFF) {
        byte[] bound = Arrays.copyOf(start, last + 1);
        bound[last]++;
        return bound;
      }
    }
    return null;
  }
}
