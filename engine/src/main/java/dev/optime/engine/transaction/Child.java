package dev.optime.engine.transaction;

import dev.optime.engine.entry.KeyRange;
import dev.optime.engine.entry.Table;
import dev.optime.wire.Reply.ChildError;
import dev.optime.wire.Reply.Failure;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A nested transaction: its drafts, and what it has seen of the layers beneath. A descendant's read
 * counts as its own, whatever becomes of that descendant. The handler's lane owns it.
 */
final class Child extends Scope {
  private static final int CHILD_BYTES = 400;
  private static final int DRAFT_BYTES = 80;
  private static final int READ_BYTES = 56;

  final long number;
  final int depth;
  final Scope parent;
  final Set<Child> children = new LinkedHashSet<>();
  final NavigableMap<Slot, Draft> drafts = new TreeMap<>();

  /** Why it has failed. It stays in its family until the client ends it. */
  @Nullable ChildError error;

  private final Workspace workspace;
  private Set<Slot> readKeys = new LinkedHashSet<>();
  private List<Span> readRanges = new ArrayList<>();
  private long writtenBytes;
  private long otherBytes;

  private record Span(Table table, KeyRange range) {}

  Child(long number, Scope parent, Workspace workspace) {
    this.number = number;
    this.parent = parent;
    this.workspace = workspace;
    this.depth = parent instanceof Child outer ? outer.depth + 1 : 1;
    this.error = parent instanceof Child outer ? outer.error : null;
    workspace.count(0, CHILD_BYTES);
  }

  @Override
  Scope parent() {
    return parent;
  }

  @Override
  @Nullable Draft draftIfAny(Slot slot) {
    return drafts.get(slot);
  }

  @Override
  Draft draft(Slot slot) {
    Draft draft = drafts.get(slot);
    if (draft == null) {
      draft = new Draft();
      drafts.put(slot, draft);
      count(0, DRAFT_BYTES);
    }
    return draft;
  }

  @Override
  void count(long written, long other) {
    writtenBytes += written;
    otherBytes += other;
    workspace.count(written, other);
  }

  /** Reads a key that has been written in some layer, or whose committed value has been seen. */
  Found read(Slot slot) {
    Draft draft = draftIfAny(slot);
    if (draft != null && draft.written) {
      return new Found(draft.value, null, this);
    }
    noteRead(this, slot);
    Found beneath = parent.find(slot, slot.seenValue());
    if (draft == null || !draft.changed() || beneath.failure() != null) {
      return beneath;
    }
    Failure failure = settle(slot, beneath.value());
    return new Found(draft.value, failure, this);
  }

  /** Notes a read by {@code reader} in each child that the value came through. */
  static void noteRead(Scope reader, Slot slot) {
    for (Scope scope = reader; scope instanceof Child child; scope = child.parent) {
      Draft draft = child.draftIfAny(slot);
      if (draft != null && draft.written) {
        return;
      }
      if (child.readKeys.add(slot)) {
        child.count(0, READ_BYTES);
      }
    }
  }

  /** Notes a scan by {@code reader} in it and in its ancestors. */
  static void noteScan(Child reader, Table table, KeyRange range) {
    Span span = new Span(table, range);
    reader.count(0, range.from().length + Draft.length(range.to()));
    for (Scope scope = reader; scope instanceof Child child; scope = child.parent) {
      child.readRanges.add(span);
      child.count(0, READ_BYTES);
    }
  }

  /** Returns one of {@code keys} that it has read, if there is one. */
  @Nullable Slot readOneOf(NavigableSet<Slot> keys) {
    boolean fewerReads = readKeys.size() < keys.size();
    for (Slot slot : fewerReads ? readKeys : keys) {
      if ((fewerReads ? keys : readKeys).contains(slot)) {
        return slot;
      }
    }
    for (Span span : readRanges) {
      Slot first = keys.ceiling(new Slot(span.table, span.range.from()));
      if (first != null && first.table == span.table && span.range.contains(first.key)) {
        return first;
      }
    }
    return null;
  }

  /** Returns it and all its descendants. */
  List<Child> subtree() {
    List<Child> all = new ArrayList<>(List.of(this));
    for (int i = 0; i < all.size(); i++) {
      all.addAll(all.get(i).children);
    }
    return all;
  }

  /** Lets go of what it has read and written. */
  void clear() {
    count(-writtenBytes, -otherBytes);
    drafts.clear();
    readKeys = new LinkedHashSet<>();
    readRanges = new ArrayList<>();
    trail = null;
  }

  void end() {
    clear();
    workspace.count(0, -CHILD_BYTES);
  }
}
