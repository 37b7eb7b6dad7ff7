package dev.optime.engine.store;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.zip.CRC32C;

/**
 * The net effect of a run of records: the tables cleared, and the last change of each key since.
 *
 * <p>Every write to the server passes through here, so it allocates nothing per change. The changes
 * lie in one array, each as three lengths, the table, the key and the value, and a new value that
 * fits overwrites the old. An open-addressing table finds them. Most of the cost is cache misses,
 * so new changes are first only appended, and then looked up many at a time. The applier owns it.
 */
public final class Changes {
  /** The value length of a deletion. */
  public static final int DELETED = -1;

  /** The value length of a change that a clear or a longer value has made obsolete. */
  private static final int OBSOLETE = -2;

  private static final int KEY_LENGTH = 0;
  private static final int VALUE_LENGTH = 4;
  private static final int VALUE_ROOM = 8;
  private static final int TABLE = 12;
  private static final int KEY = 16;

  private static final int INITIAL_BYTES = 16 << 10;
  private static final int INITIAL_SLOTS = 1 << 10;
  private static final int MAX_FRESH = 64;

  /** How far into a change to prefetch, in case it runs on into the next cache line. */
  private static final int SMALL_CHANGE_BYTES = 40;

  /** Arrays that turn out this many times too large are given up. */
  private static final int MAX_SLACK = 8;

  /** Big-endian, so that comparing bytes from the table number on gives the store's order. */
  private static final VarHandle INT =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);

  /** Receives the changes. */
  public interface Visitor {
    /** Deletes every key of a table. */
    void clear(int table);

    /** Sets or deletes the key at {@code offset}. Its value follows it, unless {@link #DELETED}. */
    void put(int table, byte[] bytes, int offset, int keyLength, int valueLength);
  }

  private final SortedSet<Integer> cleared = new TreeSet<>();
  private final CRC32C crc = new CRC32C();
  private byte[] arena = new byte[INITIAL_BYTES];
  private int size;

  /** A key's hash in the high half and its change's offset plus one in the low half, or else 0. */
  private long[] slots = new long[INITIAL_SLOTS];

  private int keys;

  /** The changes from this offset on are fresh: they are not in the slots yet. */
  private int mergedSize;

  private final int[] freshHashes = new int[MAX_FRESH];
  private int fresh;

  @SuppressWarnings("UnusedVariable") // Storing it keeps the compiler from dropping the loads.
  private long prefetched;

  Changes() {}

  /** Returns the memory in use. */
  int bytes() {
    return size + KEY * cleared.size();
  }

  void put(int table, byte[] bytes, int keyOffset, int keyLength, int offset, int valueLength) {
    int valueRoom = Math.max(valueLength, 0);
    reserve(KEY + keyLength + valueRoom);
    int change = size;
    set(change + KEY_LENGTH, keyLength);
    set(change + VALUE_LENGTH, valueLength);
    set(change + VALUE_ROOM, valueRoom);
    set(change + TABLE, table);
    System.arraycopy(bytes, keyOffset, arena, change + KEY, keyLength);
    System.arraycopy(bytes, offset, arena, change + KEY + keyLength, valueRoom);
    size = change + KEY + keyLength + valueRoom;
    freshHashes[fresh++] = hash(table, bytes, keyOffset, keyLength);
    if (fresh == MAX_FRESH) {
      mergeFresh();
    }
  }

  /** Folds each fresh change into its key's earlier one, or else keeps it and closes the gap. */
  private void mergeFresh() {
    prefetch();
    int change = mergedSize;
    for (int i = 0; i < fresh; i++) {
      int length = next(change) - change;
      if (!fold(change, freshHashes[i])) {
        System.arraycopy(arena, change, arena, mergedSize, length);
        mergedSize += length;
      }
      change += length;
    }
    size = mergedSize;
    fresh = 0;
  }

  /** Touches what the merge will need. These loads are independent, so their misses overlap. */
  private void prefetch() {
    int mask = slots.length - 1;
    long sum = 0;
    for (int i = 0; i < fresh; i++) {
      sum += slots[freshHashes[i] & mask];
    }
    for (int i = 0; i < fresh; i++) {
      int change = (int) slots[probe(freshHashes[i], freshHashes[i])];
      sum += arena[change] + arena[Math.min(change + SMALL_CHANGE_BYTES, arena.length - 1)];
    }
    prefetched = sum;
  }

  /** Returns whether the change went into an earlier one. If not, it belongs at the merged end. */
  private boolean fold(int change, int hash) {
    int slot = probe(hash, hash);
    while (slots[slot] != 0 && compare((int) slots[slot] - 1, change) != 0) {
      slot = probe(hash, slot + 1);
    }
    int earlier = (int) slots[slot] - 1;
    int valueRoom = get(change + VALUE_ROOM);
    if (earlier < 0) {
      keys++;
    } else if (valueRoom > get(earlier + VALUE_ROOM)) {
      set(earlier + VALUE_LENGTH, OBSOLETE);
    } else {
      set(earlier + VALUE_LENGTH, get(change + VALUE_LENGTH));
      System.arraycopy(arena, value(change), arena, value(earlier), valueRoom);
      return true;
    }
    slots[slot] = (long) hash << 32 | (mergedSize + 1);
    if (keys > slots.length / 2) {
      growSlots();
    }
    return false;
  }

  /** Returns the first slot from {@code start} on that is empty or has this hash. */
  private int probe(int hash, int start) {
    int mask = slots.length - 1;
    int slot = start & mask;
    while (slots[slot] != 0 && (int) (slots[slot] >>> 32) != hash) {
      slot = (slot + 1) & mask;
    }
    return slot;
  }

  void clear(int table) {
    mergeFresh();
    cleared.add(table);
    for (int change = 0; change < size; change = next(change)) {
      if (get(change + TABLE) == table) {
        set(change + VALUE_LENGTH, OBSOLETE);
      }
    }
  }

  /** Hands {@code visitor} what {@link #visit} would, without the cost of sorting it. */
  void visitUnsorted(Visitor visitor) {
    mergeFresh();
    cleared.forEach(visitor::clear);
    for (int change = 0; change < size; change = next(change)) {
      if (get(change + VALUE_LENGTH) != OBSOLETE) {
        hand(change, visitor);
      }
    }
  }

  /** Returns the tables that were cleared. */
  SortedSet<Integer> cleared() {
    return Collections.unmodifiableSortedSet(cleared);
  }

  /** Hands {@code visitor} the clears, and then each key once, by table and in key order. */
  void visit(Visitor visitor) {
    mergeFresh();
    cleared.forEach(visitor::clear);
    List<Integer> live = new ArrayList<>(keys);
    for (int change = 0; change < size; change = next(change)) {
      if (get(change + VALUE_LENGTH) != OBSOLETE) {
        live.add(change);
      }
    }
    live.sort(this::compare);
    for (int change : live) {
      hand(change, visitor);
    }
  }

  private void hand(int change, Visitor visitor) {
    int keyLength = get(change + KEY_LENGTH);
    visitor.put(get(change + TABLE), arena, change + KEY, keyLength, get(change + VALUE_LENGTH));
  }

  /** Forgets everything, and keeps no more than {@code retainedBytes} for the next changes. */
  void reset(int retainedBytes) {
    if (arena.length > retainedBytes || arena.length / MAX_SLACK > Math.max(size, INITIAL_BYTES)) {
      arena = new byte[INITIAL_BYTES];
    }
    if (slots.length / MAX_SLACK > Math.max(keys, INITIAL_SLOTS)) {
      slots = new long[INITIAL_SLOTS];
    } else {
      Arrays.fill(slots, 0);
    }
    cleared.clear();
    size = 0;
    mergedSize = 0;
    fresh = 0;
    keys = 0;
  }

  /** Makes room for {@code bytes} more, so that a large record costs one copy and not many. */
  void reserve(int bytes) {
    if (arena.length - size < bytes) {
      int needed = Math.addExact(size, bytes);
      arena = Arrays.copyOf(arena, Math.max(needed + needed / 16, arena.length + arena.length / 2));
    }
  }

  private int compare(int a, int b) {
    return Arrays.compareUnsigned(arena, a + TABLE, value(a), arena, b + TABLE, value(b));
  }

  /** The processor has an instruction for this checksum. The product spreads its bits. */
  private int hash(int table, byte[] bytes, int offset, int length) {
    crc.reset();
    crc.update(bytes, offset, length);
    return (int) (((crc.getValue() + ((long) table << 32)) * 0x9E3779B97F4A7C15L) >>> 32);
  }

  private void growSlots() {
    long[] old = slots;
    slots = new long[2 * old.length];
    int mask = slots.length - 1;
    for (long content : old) {
      if (content != 0) {
        int slot = (int) (content >>> 32) & mask;
        while (slots[slot] != 0) {
          slot = (slot + 1) & mask;
        }
        slots[slot] = content;
      }
    }
  }

  private int value(int change) {
    return change + KEY + get(change + KEY_LENGTH);
  }

  private int next(int change) {
    return value(change) + get(change + VALUE_ROOM);
  }

  private int get(int offset) {
    return (int) INT.get(arena, offset);
  }

  private void set(int offset, int value) {
    INT.set(arena, offset, value);
  }
}
