package dev.optime.engine.transaction;

import dev.optime.ErrorCode;
import dev.optime.engine.catalog.Binding;
import dev.optime.engine.entry.KeyRange;
import dev.optime.engine.entry.Table;
import dev.optime.engine.entry.Version;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import dev.optime.wire.Request.Add;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** What one transaction has read and means to write. Nobody else sees it until the commit. */
final class Workspace {
  private static final int ADD_BYTES = 2 * Long.BYTES;

  private static final int SLOT_BYTES = 160;

  /** A workspace draws on the shared budget in steps, so that a small one never touches it. */
  private static final int CHARGE_STEP_BYTES = 4096;

  private final TreeMap<Slot, Slot> slots = new TreeMap<>();
  private List<Binding> firstWrites = List.of();
  private long writtenBytes;
  private boolean changed;
  private long otherBytes;
  private long chargedBytes;

  Slot slot(Table table, byte[] key) {
    Slot fresh = new Slot(table, key);
    Slot known = slots.putIfAbsent(fresh, fresh);
    if (known != null) {
      return known;
    }
    otherBytes += SLOT_BYTES + key.length;
    return fresh;
  }

  /**
   * Notes a read. Its value stays in memory with the workspace, unless that is a snapshot's and so
   * empty.
   */
  void saw(Slot slot, Version version) {
    otherBytes += slot.seen == null && !slots.isEmpty() ? length(version.value()) : 0;
    slot.seen = version;
  }

  /** Takes back a first read that the client has not been shown. */
  void forget(Slot slot) {
    otherBytes -= slot.seen == null ? 0 : length(slot.seen.value());
    slot.seen = null;
    slot.seenForUpdate = false;
    slot.claim = null;
  }

  /** Brings its share of the budget up to date. */
  @Nullable Failure charge(Budget budget) {
    long growth = writtenBytes + otherBytes - chargedBytes;
    if (growth < CHARGE_STEP_BYTES) {
      return null;
    }
    chargedBytes += growth;
    return budget.charge(growth);
  }

  void refund(Budget budget) {
    if (chargedBytes > 0) {
      budget.refund(chargedBytes);
    }
  }

  /** Returns every slot, in canonical order. */
  Collection<Slot> slots() {
    return slots.values();
  }

  Iterator<Slot> slots(Table table, KeyRange range, boolean reverse) {
    if (!changed || range.isEmpty()) {
      return Collections.emptyIterator();
    }
    byte[] to = range.to();
    Slot from = new Slot(table, range.from());
    NavigableMap<Slot, Slot> part =
        slots.subMap(from, true, to == null ? Slot.endOf(table) : new Slot(table, to), false);
    return (reverse ? part.descendingMap() : part).values().iterator();
  }

  /** Returns the slots of one table, in order. */
  Collection<Slot> allSlots(Table table) {
    return slots.subMap(new Slot(table, new byte[0]), Slot.endOf(table)).values();
  }

  /** Lets go of the keys and values. */
  void clear() {
    slots.clear();
  }

  /** Returns whether a commit has anything to log. */
  boolean changed() {
    return changed;
  }

  /** Returns the bindings that it wrote through while their tables had no codecs yet. */
  List<Binding> firstWrites() {
    return firstWrites;
  }

  /** Notes that it writes through {@code binding}, or returns why it may not. */
  @Nullable Failure use(Binding binding) {
    // Read first: the table may get its codecs at any moment, and then the commit has to compare.
    boolean defined = binding.table().codecs() != null;
    if (!defined && !firstWrites.contains(binding)) {
      for (Binding other : firstWrites) {
        if (other.table() == binding.table() && !other.codecs().equals(binding.codecs())) {
          return binding.mismatch(other.codecs());
        }
      }
      firstWrites = appended(firstWrites, binding);
    }
    return binding.mismatch(true);
  }

  /** Makes a write, a delete or an add. Returns why the add failed, if it did. */
  @Nullable Failure change(Slot slot, Request.OnKey request) {
    if (request instanceof Add add) {
      return add(slot, add);
    }
    write(slot, request instanceof Request.Write write ? write.value() : null);
    return null;
  }

  private void write(Slot slot, byte @Nullable [] value) {
    writtenBytes += length(value) + (slot.changed() ? -length(slot.value) : slot.key.length);
    slot.written = true;
    slot.value = value;
    changed = true;
  }

  /** Adds now if the transaction knows the key's value, and otherwise once it does. */
  private @Nullable Failure add(Slot slot, Add add) {
    if (slot.written) {
      Sum sum = Sum.of(slot, slot.value, List.of(add));
      write(slot, sum.value());
      return sum.failure();
    }
    writtenBytes += ADD_BYTES + (slot.changed() ? 0 : slot.key.length);
    slot.adds = appended(slot.adds, add);
    changed = true;
    return null;
  }

  /** Applies the waiting adds to the committed value. */
  @Nullable Failure settle(Slot slot, byte @Nullable [] committed) {
    if (slot.adds.isEmpty()) {
      return null;
    }
    Sum sum = Sum.of(slot, committed, slot.adds);
    if (!slot.written) {
      write(slot, sum.value());
    }
    writtenBytes -= (long) ADD_BYTES * slot.adds.size();
    slot.adds = List.of();
    return sum.failure();
  }

  /** Returns the limit that it has outgrown, if any, given how many ranges have been read. */
  @Nullable Failure overLimit(Limits limits, int ranges) {
    if (writtenBytes > limits.maxTransactionBytes()) {
      return new Failure(
          ErrorCode.TRANSACTION_TOO_LARGE,
          "the transaction writes more than maxTransactionBytes, " + limits.maxTransactionBytes());
    }
    if (slots.size() + ranges > limits.maxTransactionKeys()) {
      return new Failure(
          ErrorCode.TRANSACTION_TOO_LARGE,
          "the transaction uses more keys than maxTransactionKeys, " + limits.maxTransactionKeys());
    }
    return null;
  }

  /** Appends to a list that starts as {@code List.of()}, so that most never allocate one. */
  static <T> List<T> appended(List<T> list, T item) {
    List<T> grown = list.isEmpty() ? new ArrayList<>(2) : list;
    grown.add(item);
    return grown;
  }

  private static int length(byte @Nullable [] value) {
    return value == null ? 0 : value.length;
  }
}
