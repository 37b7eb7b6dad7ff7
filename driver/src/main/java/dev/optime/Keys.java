package dev.optime;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The keys that a transaction declares in advance, for {@link Connection#begin(Keys)}. It is
 * immutable and belongs to no client. Adding a key copies none of the others.
 *
 * <pre>{@code
 * c.begin(Keys.none().read(rates, "EUR").write(accounts, "alice").write(accounts, "bob"));
 * }</pre>
 */
public final class Keys {
  private static final Keys NONE = new Keys(null, null);

  /** The order in which every client locks. Of two mentions of a key, the write comes first. */
  private static final Comparator<Key> CANONICAL =
      ((Comparator<Key>) Keys::comparePlaces).thenComparing(key -> !key.written);

  private final @Nullable Key last;
  private final @Nullable Keys earlier;
  private volatile @Nullable List<Key> sorted;

  /** One declared key. */
  public static final class Key {
    private final Table<?, ?> table;
    private final byte[] bytes;
    private final boolean written;

    private Key(Table<?, ?> table, byte[] bytes, boolean written) {
      this.table = table;
      this.bytes = bytes;
      this.written = written;
    }

    /** Returns its table. */
    public Table<?, ?> table() {
      return table;
    }

    /** Returns a copy of the key, as its codec encoded it. */
    public byte[] bytes() {
      return bytes.clone();
    }

    /** Returns whether the transaction may write it, as well as read it. */
    public boolean written() {
      return written;
    }
  }

  private Keys(@Nullable Key last, @Nullable Keys earlier) {
    this.last = last;
    this.earlier = earlier;
  }

  /** Returns the empty declaration. */
  public static Keys none() {
    return NONE;
  }

  /** Returns these keys, and one more that the transaction will only read. */
  public <K> Keys read(Table<K, ?> table, K key) {
    return with(table, key, false);
  }

  /** Returns these keys, and one more that the transaction may read and write. */
  public <K> Keys write(Table<K, ?> table, K key) {
    return with(table, key, true);
  }

  /** Returns each key once, in the order of locking: by table name, and then by encoded key. */
  public List<Key> inOrder() {
    List<Key> known = sorted;
    if (known == null) {
      known = sort();
      sorted = known;
    }
    return known;
  }

  private <K> Keys with(Table<K, ?> table, K key, boolean written) {
    try {
      byte[] bytes = table.keyCodec().encode(requireNonNull(key, "the key is null"));
      return new Keys(
          new Key(table, requireNonNull(bytes, "the codec returned null"), written), this);
    } catch (RuntimeException e) {
      throw new OptimeException(
          ErrorCode.INVALID_ARGUMENT, "cannot encode a key of " + table + ": " + e.getMessage(), e);
    }
  }

  private List<Key> sort() {
    List<Key> all = new ArrayList<>();
    for (Keys keys = this; keys != null && keys.last != null; keys = keys.earlier) {
      all.add(keys.last);
    }
    all.sort(CANONICAL);
    List<Key> distinct = new ArrayList<>(all.size());
    for (Key key : all) {
      if (distinct.isEmpty() || comparePlaces(distinct.get(distinct.size() - 1), key) != 0) {
        distinct.add(key);
      }
    }
    return List.copyOf(distinct);
  }

  private static int comparePlaces(Key one, Key other) {
    String name = one.table.name();
    String otherName = other.table.name();
    return name.equals(otherName)
        ? Arrays.compareUnsigned(one.bytes, other.bytes)
        : Arrays.compareUnsigned(Utf8.encode(name), Utf8.encode(otherName));
  }
}
