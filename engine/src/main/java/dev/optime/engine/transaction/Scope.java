package dev.optime.engine.transaction;

import dev.optime.engine.catalog.Binding;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import dev.optime.wire.Request.Add;
import java.util.ArrayDeque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One layer of a transaction's writes: the top-level one, or a child's, which lies over its
 * parent's. Beneath them all is what is committed. The handler's lane owns it.
 */
abstract sealed class Scope permits Workspace, Child {
  private List<Binding> firstWrites = List.of();
  private int changedKeys;

  /** There is one only while there is a savepoint. */
  @Nullable Trail trail;

  /** A key's value as a scope sees it, or else the failure of the adds of {@code culprit}. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Found(byte @Nullable [] value, @Nullable Failure failure, Scope culprit) {}

  abstract @Nullable Scope parent();

  abstract @Nullable Draft draftIfAny(Slot slot);

  abstract Draft draft(Slot slot);

  /** Counts memory: what the limit on writes applies to, and the rest. */
  abstract void count(long writtenBytes, long otherBytes);

  /** Returns whether it has any write or add that has not been undone. */
  final boolean changed() {
    return changedKeys > 0;
  }

  /** Returns the bindings that it wrote through while their tables had no codecs yet. */
  final List<Binding> firstWrites() {
    return firstWrites;
  }

  /** Returns the nearest write of a key, here or beneath, which hides the committed value. */
  final @Nullable Draft nearestWrite(Slot slot) {
    for (Scope scope = this; scope != null; scope = scope.parent()) {
      Draft draft = scope.draftIfAny(slot);
      if (draft != null && draft.written) {
        return draft;
      }
    }
    return null;
  }

  /** Works out a key's value through all the layers, and changes nothing. */
  final Found find(Slot slot, byte @Nullable [] committed) {
    byte[] value = committed;
    ArrayDeque<Scope> adding = null;
    for (Scope scope = this; scope != null; scope = scope.parent()) {
      Draft draft = scope.draftIfAny(slot);
      if (draft != null && draft.written) {
        value = draft.value;
        break;
      }
      if (draft != null && draft.changed()) {
        adding = adding == null ? new ArrayDeque<>() : adding;
        adding.push(scope);
      }
    }
    while (adding != null && !adding.isEmpty()) {
      Scope scope = adding.pop();
      Sum sum = Sum.of(slot, value, scope.draft(slot).adds);
      if (sum.failure() != null) {
        return new Found(null, sum.failure(), scope);
      }
      value = sum.value();
    }
    return new Found(value, null, this);
  }

  /** Notes that it writes through {@code binding}, or returns why it may not. */
  final @Nullable Failure use(Binding binding) {
    // Read first: the table may get its codecs at any moment, and then the commit has to compare.
    boolean defined = binding.table().codecs() != null;
    Failure mismatch = defined ? null : clash(binding);
    mismatch = mismatch != null ? mismatch : binding.mismatch(true);
    if (mismatch == null && !defined) {
      noteFirstWrite(binding);
    }
    return mismatch;
  }

  /** Returns an error if it has written to the binding's new table with other codecs. */
  final @Nullable Failure clash(Binding binding) {
    for (Binding other : firstWrites) {
      if (other.table() == binding.table() && !other.codecs().equals(binding.codecs())) {
        return binding.mismatch(other.codecs());
      }
    }
    return null;
  }

  final void noteFirstWrite(Binding binding) {
    if (!firstWrites.contains(binding)) {
      firstWrites = Workspace.appended(firstWrites, binding);
    }
  }

  final void keepFirstWrites(int count) {
    firstWrites = shortened(firstWrites, count);
  }

  /** Makes a write, a delete or an add. Returns why the add failed, if it did. */
  final @Nullable Failure change(Slot slot, Request.OnKey request) {
    if (request instanceof Add add) {
      return add(slot, add);
    }
    write(slot, request instanceof Request.Write write ? write.value() : null);
    return null;
  }

  final void write(Slot slot, byte @Nullable [] value) {
    Draft draft = draft(slot);
    long before = changing(slot, draft);
    draft.written = true;
    draft.value = value;
    count(draft.bytes(slot.key) - before, 0);
  }

  /** Adds now if this scope has written the key, and otherwise once the value beneath is known. */
  final @Nullable Failure add(Slot slot, Add add) {
    Draft draft = draft(slot);
    if (draft.written) {
      Sum sum = Sum.of(slot, draft.value, List.of(add));
      write(slot, sum.value());
      return sum.failure();
    }
    long before = changing(slot, draft);
    draft.adds = Workspace.appended(draft.adds, add);
    count(draft.bytes(slot.key) - before, 0);
    return null;
  }

  /** Applies the waiting adds to the value beneath, which has been read and so cannot change. */
  final @Nullable Failure settle(Slot slot, byte @Nullable [] beneath) {
    Draft draft = draftIfAny(slot);
    if (draft == null || draft.adds.isEmpty()) {
      return null;
    }
    Sum sum = Sum.of(slot, beneath, draft.adds);
    if (trail != null) {
      trail.settling(slot, draft);
    }
    set(slot, draft, List.of(), true, draft.written ? draft.value : sum.value());
    return sum.failure();
  }

  /** Replaces all of a draft, unknown to the trail. */
  final void restore(
      Slot slot, List<Add> adds, int addCount, boolean written, byte @Nullable [] value) {
    Draft draft = draft(slot);
    set(slot, draft, List.of(), false, null); // First, since it may share the list that is cut.
    set(slot, draft, shortened(adds, addCount), written, value);
  }

  private void set(
      Slot slot, Draft draft, List<Add> adds, boolean written, byte @Nullable [] value) {
    long before = draft.bytes(slot.key);
    changedKeys -= draft.changed() ? 1 : 0;
    draft.adds = adds;
    draft.written = written;
    draft.value = value;
    changedKeys += draft.changed() ? 1 : 0;
    count(draft.bytes(slot.key) - before, 0);
  }

  /** Comes before a write or an add, and returns the draft's bytes. */
  private long changing(Slot slot, Draft draft) {
    if (trail != null) {
      trail.changing(slot, draft);
    }
    changedKeys += draft.changed() ? 0 : 1;
    return draft.bytes(slot.key);
  }

  private static <T> List<T> shortened(List<T> list, int size) {
    if (size < list.size()) {
      list.subList(size, list.size()).clear();
    }
    return list;
  }
}
