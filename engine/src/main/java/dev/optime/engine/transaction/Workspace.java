package dev.optime.engine.transaction;

import dev.optime.ErrorCode;
import dev.optime.engine.entry.Guard;
import dev.optime.engine.entry.KeyRange;
import dev.optime.engine.entry.Table;
import dev.optime.engine.entry.Transaction;
import dev.optime.engine.entry.Version;
import dev.optime.engine.scheme.Plan;
import dev.optime.wire.Reply.Failure;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What one transaction has read and means to write. Nobody else sees it until the commit. It is the
 * top-level scope, and counts the memory of its descendants too.
 */
final class Workspace extends Scope {
  private static final int SLOT_BYTES = 160;

  /** A workspace draws on the shared budget in steps, so that a small one never touches it. */
  private static final int CHARGE_STEP_BYTES = 4096;

  private final TreeMap<Slot, Slot> slots = new TreeMap<>();
  private List<Guard> guards = List.of();
  private long writtenBytes;
  private long otherBytes;
  private long chargedBytes;

  /** What it has beyond that, less than a step, which only its worker counts. */
  int pettyBytes;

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
    otherBytes += slot.seen == null && !slots.isEmpty() ? Draft.length(version.value()) : 0;
    slot.seen = version;
  }

  /** Takes back a first read that the client has not been shown. */
  void forget(Slot slot) {
    otherBytes -= slot.seen == null ? 0 : Draft.length(slot.seen.value());
    slot.seen = null;
    slot.seenForUpdate = false;
    slot.claim = null;
  }

  /** Brings its share of the budget up to date. */
  @Nullable Failure charge(Worker worker) {
    long growth = writtenBytes + otherBytes - chargedBytes;
    int petty = growth < CHARGE_STEP_BYTES ? (int) Math.max(0, growth) : 0;
    Failure refusal = worker.chargePetty(petty - pettyBytes);
    pettyBytes = petty;
    if (growth < CHARGE_STEP_BYTES) {
      return refusal;
    }
    chargedBytes += growth;
    return worker.workspaces.charge(growth);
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

  /** Returns the slots in a range, or none if {@code reader} can have no draft to find there. */
  Iterator<Slot> slots(Scope reader, Table table, KeyRange range, boolean reverse) {
    if ((reader == this && !changed()) || range.isEmpty()) {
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

  /** Returns the guards of the ranges that it has read. */
  List<Guard> guards() {
    return guards;
  }

  /** Keeps a guard until {@link #releaseGuards}. A snapshot's memory is not counted. */
  void keep(Guard guard, boolean counted) {
    guards = appended(guards, guard);
    otherBytes += counted ? guard.weightBytes() : 0;
  }

  /** Removes its guards, or leaves them with {@code worker} if they are marks that must last. */
  void releaseGuards(Worker worker, Plan plan, Transaction owner) {
    for (Guard guard : guards) {
      if (plan.marksReads()) {
        slots.clear(); // The guard keeps its owner alive, which need not keep the values.
        worker.linger(guard, owner.stamp());
      } else {
        guard.remove();
      }
    }
  }

  @Override
  @Nullable Scope parent() {
    return null;
  }

  @Override
  Draft draftIfAny(Slot slot) {
    return slot;
  }

  @Override
  Draft draft(Slot slot) {
    return slot;
  }

  @Override
  void count(long written, long other) {
    writtenBytes += written;
    otherBytes += other;
  }

  /** Returns an error if all its scopes together have written too much. */
  @Nullable Failure overByteLimit(Limits limits) {
    return writtenBytes <= limits.maxTransactionBytes()
        ? null
        : new Failure(
            ErrorCode.TRANSACTION_TOO_LARGE,
            "the transaction writes more than maxTransactionBytes, "
                + limits.maxTransactionBytes());
  }

  /** Returns an error if it has used too many keys and ranges. */
  @Nullable Failure overKeyLimit(Limits limits) {
    return slots.size() + guards.size() <= limits.maxTransactionKeys()
        ? null
        : new Failure(
            ErrorCode.TRANSACTION_TOO_LARGE,
            "the transaction uses more keys than maxTransactionKeys, "
                + limits.maxTransactionKeys());
  }

  /** Appends to a list that starts as {@code List.of()}, so that most never allocate one. */
  static <T> List<T> appended(List<T> list, T item) {
    List<T> grown = list.isEmpty() ? new ArrayList<>(2) : list;
    grown.add(item);
    return grown;
  }
}
