package dev.optime.engine.transaction;

import static java.util.Objects.requireNonNull;

import dev.optime.engine.entry.Claim;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Table;
import dev.optime.engine.entry.Version;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * What a workspace knows of one key, and the top-level draft of it. Slots sort in the canonical
 * order: by table, then by key.
 */
final class Slot extends Draft implements Comparable<Slot> {
  private static final byte[] PAST_EVERY_KEY = {};

  final Table table;
  final byte[] key;
  private @Nullable Entry entry;

  /** The committed version that the transaction has read. */
  @Nullable Version seen;

  /** Whether that read was for update. */
  boolean seenForUpdate;

  /** Whether the scheme has been told of a write, which may have been undone since. */
  boolean announced;

  @Nullable Claim claim;

  Slot(Table table, byte[] key) {
    this.table = table;
    this.key = key;
  }

  /** Returns a bound that sorts after every slot of {@code table}. */
  static Slot endOf(Table table) {
    return new Slot(table, PAST_EVERY_KEY);
  }

  /** Returns the key's entry, which starts to load if it is new. */
  Entry entry() {
    if (entry == null || entry.evicted()) {
      entry = table.entry(key);
    }
    return entry;
  }

  /** Starts the load of a key that will be needed, unless the store's readers are far behind. */
  void loadAhead() {
    if (table.mayLoadAhead()) {
      entry();
    }
  }

  @Nullable Entry entryIfInMemory() {
    return entry == null || entry.evicted() ? table.find(key) : entry;
  }

  /** Returns the committed value, or null if it is absent or has not been read. */
  byte @Nullable [] seenValue() {
    return seen == null ? null : seen.value();
  }

  Claim claim() {
    return requireNonNull(claim);
  }

  @Override
  public int compareTo(Slot other) {
    if (table != other.table) {
      return Integer.compare(table.id(), other.table.id());
    }
    int order = Boolean.compare(key == PAST_EVERY_KEY, other.key == PAST_EVERY_KEY);
    return order != 0 ? order : Arrays.compareUnsigned(key, other.key);
  }
}
