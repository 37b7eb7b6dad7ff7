package dev.optime.engine.entry;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/**
 * A table's entries in key order: a skip list of leaves, each a sorted array that is copied to be
 * changed. Arrays let a scan overlap its cache misses, where a list of entries would take them one
 * by one. Thread-safe: readers take no lock, and a writer takes its leaf's.
 *
 * <p>A leaf takes over keys before the last owner gives them up. So whoever finds that a leaf no
 * longer reaches its key only has to look again, and does so because a writer has made progress.
 */
final class Index {
  static final int MAX_LEAF_ENTRIES = 64;

  private static final Entry[] NONE = {};

  /** By their lowest possible keys. The first stays for ever. */
  private final ConcurrentSkipListMap<byte[], Leaf> leaves =
      new ConcurrentSkipListMap<>(Arrays::compareUnsigned);

  private static final class Leaf {
    final byte[] low;
    volatile Page page;

    Leaf(byte[] low, Page page) {
      this.low = low;
      this.page = page;
    }
  }

  /** A leaf's entries, and the leaf where its keys end: the next, or itself once it is dropped. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Page(Entry[] entries, @Nullable Leaf next) {
    boolean reaches(byte[] key) {
      return next == null || KeyRange.below(key, next.low);
    }

    /** Returns the key's place, or else the complement of the place that it would take. */
    int search(byte[] key) {
      int from = 0;
      for (int to = entries.length; from < to; ) {
        int middle = (from + to) >>> 1;
        int order = Arrays.compareUnsigned(entries[middle].key(), key);
        if (order == 0) {
          return middle;
        }
        from = order < 0 ? middle + 1 : from;
        to = order < 0 ? to : middle;
      }
      return ~from;
    }

    int countBelow(byte[] key) {
      int place = search(key);
      return place < 0 ? ~place : place;
    }
  }

  Index() {
    Leaf first = new Leaf(new byte[0], new Page(NONE, null));
    leaves.put(first.low, first);
  }

  @Nullable Entry get(byte[] key) {
    Page page;
    do {
      page = leafOf(key).page;
    } while (!page.reaches(key));
    int place = page.search(key);
    return place < 0 ? null : page.entries[place];
  }

  /** Adds an entry unless its key has one. Returns the one that it has now. */
  Entry add(Entry entry) {
    while (true) {
      Leaf leaf = leafOf(entry.key());
      synchronized (leaf) {
        Page page = leaf.page;
        if (page.reaches(entry.key())) {
          int place = page.search(entry.key());
          if (place >= 0) {
            return page.entries[place];
          }
          insert(leaf, ~place, entry);
          return entry;
        }
      }
    }
  }

  /** Removes an entry, which must be here. */
  void remove(Entry entry) {
    while (true) {
      Leaf leaf = leafOf(entry.key());
      synchronized (leaf) {
        Page page = leaf.page;
        if (!page.reaches(entry.key())) {
          continue;
        }
        int place = page.search(entry.key());
        if (place < 0 || page.entries[place] != entry) {
          throw new IllegalStateException("an entry was removed twice");
        }
        Entry[] rest = Arrays.copyOf(page.entries, page.entries.length - 1);
        System.arraycopy(page.entries, place + 1, rest, place, rest.length - place);
        leaf.page = new Page(rest, page.next);
      }
      dropIfEmpty(leaf);
      return;
    }
  }

  /** Returns the entries of a range: all that exist from now until the iterator passes them. */
  Iterator<Entry> entries(KeyRange range, boolean reverse) {
    return new Walk(range, reverse);
  }

  /** Returns how many leaves it has. */
  int leaves() {
    return leaves.size();
  }

  private Leaf leafOf(byte[] key) {
    return requireNonNull(leaves.floorEntry(key)).getValue();
  }

  private Leaf leafBelow(byte @Nullable [] key) {
    return requireNonNull(key == null ? leaves.lastEntry() : leaves.lowerEntry(key)).getValue();
  }

  private void insert(Leaf leaf, int place, Entry entry) {
    Page page = leaf.page;
    Entry[] all = Arrays.copyOf(page.entries, page.entries.length + 1);
    System.arraycopy(page.entries, place, all, place + 1, page.entries.length - place);
    all[place] = entry;
    if (all.length <= MAX_LEAF_ENTRIES) {
      leaf.page = new Page(all, page.next);
      return;
    }
    int half = all.length / 2;
    Leaf right =
        new Leaf(all[half].key(), new Page(Arrays.copyOfRange(all, half, all.length), page.next));
    // Its lock keeps it as it is for as long as the left one still shows the same keys.
    synchronized (right) {
      leaves.put(right.low, right);
      leaf.page = new Page(Arrays.copyOf(all, half), right);
    }
  }

  /** Gives an empty leaf's keys to the one before it. Locks are always taken from left to right. */
  private void dropIfEmpty(Leaf leaf) {
    while (isDroppable(leaf)) {
      Leaf left = leafBelow(leaf.low);
      synchronized (left) {
        synchronized (leaf) {
          if (isDroppable(leaf) && left.page.next == leaf) {
            left.page = new Page(left.page.entries, leaf.page.next);
            leaves.remove(leaf.low, leaf);
            leaf.page = new Page(NONE, leaf);
          }
        }
      }
    }
  }

  private static boolean isDroppable(Leaf leaf) {
    Page page = leaf.page;
    return page.entries.length == 0 && leaf.low.length > 0 && page.next != leaf;
  }

  private final class Walk implements Iterator<Entry> {
    private final boolean reverse;

    /** What is left of the range beyond the current page. */
    private KeyRange rest;

    /** The leaf where that begins, if it is known. */
    private @Nullable Leaf following;

    private Entry[] entries = NONE;
    private int from;
    private int to;

    @SuppressWarnings("UnusedVariable") // Storing it keeps the compiler from dropping the loads.
    private long touched;

    Walk(KeyRange range, boolean reverse) {
      this.rest = range;
      this.reverse = reverse;
    }

    @Override
    public boolean hasNext() {
      while (from == to && !rest.isEmpty()) {
        turnPage();
      }
      return from < to;
    }

    @Override
    public Entry next() {
      if (!hasNext()) {
        throw new NoSuchElementException();
      }
      return entries[reverse ? --to : from++];
    }

    private void turnPage() {
      byte[] end = rest.to();
      Leaf leaf = following != null ? following : reverse ? leafBelow(end) : leafOf(rest.from());
      Page page = leaf.page;
      Leaf after = page.next;
      boolean hasStart = Arrays.compareUnsigned(leaf.low, rest.from()) <= 0;
      boolean hasEnd = after == null || !KeyRange.below(after.low, end);
      following = null;
      if (reverse ? !hasEnd : !page.reaches(rest.from())) {
        return;
      }
      entries = page.entries;
      from = Arrays.compareUnsigned(leaf.low, rest.from()) < 0 ? page.countBelow(rest.from()) : 0;
      to = end != null && page.reaches(end) ? page.countBelow(end) : entries.length;
      if (reverse ? hasStart : hasEnd) {
        rest = KeyRange.NONE;
      } else if (reverse) {
        rest = new KeyRange(rest.from(), leaf.low);
      } else {
        following = requireNonNull(after);
        rest = new KeyRange(following.low, end);
      }
      touched = Prefetch.touch(entries, from, to);
    }
  }
}
