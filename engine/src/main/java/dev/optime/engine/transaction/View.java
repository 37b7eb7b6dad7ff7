package dev.optime.engine.transaction;

import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Guard;
import dev.optime.engine.entry.KeyRange;
import dev.optime.engine.entry.Table;
import dev.optime.engine.entry.Version;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The state of the database that a transaction has seen: all its reads are true at one stamp. The
 * stamp moves up only if the reads that no lock protects are still true there, which is what keeps
 * a transaction from seeing half of another's commit.
 */
final class View {
  private long stamp;
  private long position;
  private List<Slot> unlockedKeys = List.of();
  private List<Span> unlockedRanges = List.of();

  /** The part of a watching guard's range that a scan has covered so far. */
  static final class Span {
    final Table table;
    final Guard guard;
    KeyRange range;

    Span(Table table, Guard guard, KeyRange range) {
      this.table = table;
      this.guard = guard;
      this.range = range;
    }
  }

  View(long stamp) {
    this.stamp = stamp;
  }

  long stamp() {
    return stamp;
  }

  /** Returns how far the log must be durable before what it has seen is safe. */
  long position() {
    return position;
  }

  List<Span> unlockedRanges() {
    return unlockedRanges;
  }

  void watch(Slot slot) {
    unlockedKeys = Workspace.appended(unlockedKeys, slot);
  }

  /** Takes back the latest {@link #watch(Slot)}. */
  void unwatchLast() {
    unlockedKeys.remove(unlockedKeys.size() - 1);
  }

  int unlockedReads() {
    return unlockedKeys.size() + unlockedRanges.size();
  }

  /** Leaves all its reads to locks. */
  void unwatchAll() {
    unlockedKeys = List.of();
    unlockedRanges = List.of();
  }

  void watch(Span span) {
    unlockedRanges = Workspace.appended(unlockedRanges, span);
  }

  /** Notes that what the transaction is told depends on {@code version}. */
  void dependOn(Version version) {
    dependOn(version.position());
  }

  void dependOn(long logged) {
    position = Math.max(position, logged);
  }

  /** Takes in the newest version of a key, or returns an entry that it cannot be seen beside. */
  @Nullable Entry include(Entry entry, Version version, Sequencer sequencer) {
    if (version.stamp() > stamp) {
      // As far as it can go, or reading many fresh keys would check all the others for each.
      long latest = sequencer.decidedStamp();
      long until = entry.changed(version.stamp(), latest) ? version.stamp() : latest;
      Entry changed = firstChanged(until);
      if (changed != null) {
        return changed;
      }
      stamp = until;
    }
    dependOn(version);
    return null;
  }

  /**
   * Returns an entry that it has read without a lock, and that a commit up to {@code until}
   * changes.
   */
  @Nullable Entry firstChanged(long until) {
    for (Slot slot : unlockedKeys) {
      Entry entry = slot.table.writtenStamp() > stamp ? slot.entryIfInMemory() : null;
      if (entry != null && entry.changed(stamp, until)) {
        return entry;
      }
    }
    for (Span span : unlockedRanges) {
      if (span.table.writtenStamp() > stamp) {
        for (Iterator<Entry> all = span.guard.suspects(); all.hasNext(); ) {
          Entry entry = all.next();
          if (span.range.contains(entry.key()) && entry.changed(stamp, until)) {
            return entry;
          }
        }
      }
    }
    return null;
  }
}
