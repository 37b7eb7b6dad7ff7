package dev.optime.engine.shard;

import java.util.Arrays;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Which shard has a key. It goes by the key alone, so the same key of several tables is on one
 * shard. If the key has a <em>tag</em>, the bytes between its first opening brace and the next
 * closing one, it goes by those. Stored data depends on this, so it can never change.
 */
public final class Placement {
  /** The answer of {@link #soleShardOf} for a range that may have keys anywhere. */
  static final int ANY = -1;

  private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

  private Placement() {}

  /** Returns a number from 0 to {@code shards - 1}. */
  public static int shardOf(byte[] key, int shards) {
    int open = indexOf(key, '{', 0);
    int close = open < 0 ? -1 : indexOf(key, '}', open + 1);
    CRC32C checksum = new CRC32C();
    if (close > open + 1) {
      checksum.update(key, open + 1, close - open - 1);
    } else {
      checksum.update(key);
    }
    // A checksum is linear, so keys in a pattern could share a few shards if it were not mixed.
    long mixed = (checksum.getValue() * GOLDEN_RATIO) >>> 32;
    return (int) ((mixed * shards) >>> 32);
  }

  /** Returns the shard that has all keys of a range, if they all start with one tag. */
  static int soleShardOf(byte[] from, byte @Nullable [] to, int shards) {
    int open = indexOf(from, '{', 0);
    int close = open < 0 ? -1 : indexOf(from, '}', open + 1);
    if (close <= open + 1 || to == null) {
      return ANY;
    }
    byte[] pastPrefix = Arrays.copyOf(from, close + 1);
    pastPrefix[close]++;
    return Arrays.compareUnsigned(to, pastPrefix) <= 0 ? shardOf(from, shards) : ANY;
  }

  private static int indexOf(byte[] key, char wanted, int from) {
    for (int i = from; i < key.length; i++) {
      if (key[i] == wanted) {
        return i;
      }
    }
    return -1;
  }
}
