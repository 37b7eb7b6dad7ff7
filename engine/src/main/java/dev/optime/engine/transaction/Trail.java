package dev.optime.engine.transaction;

import dev.optime.wire.Request.Add;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A scope's savepoints, and what its drafts were before the changes made since the first of them. A
 * savepoint is a position in the trail. A draft is noted once after each, however often it changes.
 * The handler's lane owns it.
 */
final class Trail {
  static final int NOT_FOUND = -1;

  private static final int MARK_BYTES = 40;
  private static final int UNDO_BYTES = 64;

  private final Scope scope;
  private final List<Mark> marks = new ArrayList<>();
  private final List<Undo> undos = new ArrayList<>();

  private record Mark(long number, int undos, int firstWrites) {}

  /** A draft as it was. A list of adds only grows, so its length stands for a copy. */
  private static final class Undo {
    final Slot slot;
    final List<Add> adds;
    final int addCount;
    final boolean written;
    final byte @Nullable [] value;

    /** The bytes of old writes that only the trail keeps alive. */
    long heldBytes;

    /** False while its adds have merely been settled, which no reader can tell. */
    boolean visible;

    Undo(Slot slot, Draft draft) {
      this.slot = slot;
      this.adds = draft.adds;
      this.addCount = draft.adds.size();
      this.written = draft.written;
      this.value = draft.value;
    }
  }

  Trail(Scope scope) {
    this.scope = scope;
  }

  int savepoints() {
    return marks.size();
  }

  /** Adds a savepoint. Returns false if its number is not above all the others. */
  boolean mark(long number) {
    if (!marks.isEmpty() && Long.compareUnsigned(number, newest().number) <= 0) {
      return false;
    }
    marks.add(new Mark(number, undos.size(), scope.firstWrites().size()));
    scope.count(0, MARK_BYTES);
    return true;
  }

  /** Returns how many savepoints come before this one, or {@link #NOT_FOUND}. */
  int indexOf(long number) {
    // The walk passes only those that the caller then drops.
    int index = marks.size() - 1;
    while (index != NOT_FOUND && marks.get(index).number != number) {
      index--;
    }
    return index;
  }

  void changing(Slot slot, Draft draft) {
    note(slot, draft).visible = true;
  }

  void settling(Slot slot, Draft draft) {
    hold(note(slot, draft), (long) Draft.ADD_BYTES * draft.adds.size());
  }

  /** Goes back to a savepoint, and reports each key whose value that changes. */
  void rollback(int index, Consumer<Slot> changed) {
    keepMarks(index + 1);
    Mark mark = newest();
    while (undos.size() > mark.undos) {
      Undo undo = pop();
      scope.restore(undo.slot, undo.adds, undo.addCount, undo.written, undo.value);
      if (undo.visible) {
        changed.accept(undo.slot);
      }
    }
    scope.keepFirstWrites(mark.firstWrites);
  }

  /** Forgets a savepoint and the later ones. With the last goes the trail. */
  void release(int index) {
    keepMarks(index);
    if (marks.isEmpty()) {
      while (!undos.isEmpty()) {
        pop();
      }
      scope.trail = null;
    }
  }

  private Undo note(Slot slot, Draft draft) {
    int index = draft.trailIndex;
    if (index >= newest().undos && index < undos.size() && undos.get(index).slot == slot) {
      return undos.get(index);
    }
    Undo undo = new Undo(slot, draft);
    draft.trailIndex = undos.size();
    undos.add(undo);
    scope.count(0, UNDO_BYTES);
    hold(undo, Draft.length(draft.value));
    return undo;
  }

  private void hold(Undo undo, long bytes) {
    undo.heldBytes += bytes;
    scope.count(bytes, 0);
  }

  private Undo pop() {
    Undo undo = undos.remove(undos.size() - 1);
    scope.count(-undo.heldBytes, -UNDO_BYTES);
    return undo;
  }

  private void keepMarks(int count) {
    scope.count(0, (long) -MARK_BYTES * (marks.size() - count));
    marks.subList(count, marks.size()).clear();
  }

  private Mark newest() {
    return marks.get(marks.size() - 1);
  }
}
