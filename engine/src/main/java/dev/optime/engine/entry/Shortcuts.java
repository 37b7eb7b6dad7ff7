package dev.optime.engine.entry;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Finds most of a table's entries by hash, in one or two cache misses where the {@link Index} takes
 * twenty. It may forget any entry at any time, since the index has them all. So it needs no lock
 * and no rehashing, and keys chosen to collide cost only that longer way. Thread-safe.
 */
final class Shortcuts {
  private static final int BUCKET_SLOTS = 8;
  private static final int MIN_SLOTS = 2 * BUCKET_SLOTS;
  private static final int MAX_SLOTS = 1 << 30;

  /** At half full, fewer than one entry in a hundred finds no room in its bucket. */
  private static final int MIN_SLOTS_PER_ENTRY = 2;

  private static final int MAX_SLOTS_PER_ENTRY = 16;

  private static final VarHandle SLOT = MethodHandles.arrayElementVarHandle(Entry[].class);

  /** A byte of each slot's hash, which spares a look at most entries. Races may leave it wrong. */
  private final byte[] tags;

  private final @Nullable Entry[] slots;

  Shortcuts(int entries) {
    long wanted = Long.highestOneBit(2L * MIN_SLOTS_PER_ENTRY * entries);
    int capacity = (int) Math.max(MIN_SLOTS, Math.min(MAX_SLOTS, wanted));
    tags = new byte[capacity];
    slots = new Entry[capacity];
  }

  /** The processor has an instruction for this checksum. The product spreads its bits. */
  static long hash(byte[] key) {
    CRC32C checksum = new CRC32C();
    checksum.update(key, 0, key.length);
    return checksum.getValue() * 0x9E3779B97F4A7C15L;
  }

  /** Returns whether it has the right size for so many entries. */
  boolean suits(int entries) {
    return (tags.length == MAX_SLOTS || entries < tags.length / MIN_SLOTS_PER_ENTRY)
        && (tags.length == MIN_SLOTS || entries >= tags.length / MAX_SLOTS_PER_ENTRY);
  }

  /** Returns the key's entry, unless that is evicted or has no shortcut. */
  @Nullable Entry find(byte[] key, long hash) {
    for (int slot = bucket(hash), end = slot + BUCKET_SLOTS; slot < end; slot++) {
      Entry entry = tags[slot] == tag(hash) ? (Entry) SLOT.getAcquire(slots, slot) : null;
      if (entry != null && Arrays.equals(entry.key(), key) && !entry.evicted()) {
        return entry;
      }
    }
    return null;
  }

  /** Loads a bucket, for {@link Prefetch}. */
  int touch(long hash) {
    return tags[bucket(hash)] + (slots[bucket(hash)] == null ? 0 : 1);
  }

  /** Returns what is probably the key's entry, without touching it. */
  @Nullable Entry guess(long hash) {
    for (int slot = bucket(hash), end = slot + BUCKET_SLOTS; slot < end; slot++) {
      if (tags[slot] == tag(hash)) {
        return slots[slot];
      }
    }
    return null;
  }

  /** Takes a free slot, or else another entry's, so that the keys in use drive out the others. */
  void add(Entry entry, long hash) {
    int slot = bucket(hash) + ((int) (hash >>> 21) & (BUCKET_SLOTS - 1));
    for (int other = bucket(hash), end = other + BUCKET_SLOTS; other < end; other++) {
      if (slots[other] == null) {
        slot = other;
        break;
      }
    }
    tags[slot] = tag(hash);
    SLOT.setVolatile(slots, slot, entry);
    if (entry.evicted()) {
      remove(entry, hash); // Its eviction may have looked here too early.
    }
  }

  /** Lets go of an entry that has been marked as evicted. */
  void remove(Entry entry, long hash) {
    for (int slot = bucket(hash), end = slot + BUCKET_SLOTS; slot < end; slot++) {
      if ((Entry) SLOT.getVolatile(slots, slot) == entry) {
        SLOT.compareAndSet(slots, slot, entry, (Entry) null);
      }
    }
  }

  private int bucket(long hash) {
    return (int) (hash >>> Integer.SIZE) & (tags.length - BUCKET_SLOTS);
  }

  private static byte tag(long hash) {
    return (byte) (hash >>> 24);
  }
}
