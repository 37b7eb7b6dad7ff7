package dev.optime.engine.transaction;

import static java.util.Objects.requireNonNull;

import dev.optime.engine.catalog.Binding;
import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Guard;
import dev.optime.engine.entry.Intent;
import dev.optime.engine.entry.KeyRange;
import dev.optime.engine.entry.StoredRows;
import dev.optime.engine.entry.Table;
import dev.optime.engine.entry.Version;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Reply.Row;
import dev.optime.wire.Request;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads one page of a range, in rounds. A round fetches rows from the store, chooses a window of
 * the range, guards it if the plan says so, and walks it. An entry overrides the stored row. One
 * that is quiet and not newer than the view is read in passing; any other is read like a single
 * key. There is another round only if the window had no rows, or eviction outran the fetch.
 */
final class ScanStep implements Step {
  private static final int MAX_PAGE_ROWS = 4096;

  /** Bounds the work between two turns of the lane when most keys are deleted ones. */
  private static final int MAX_ROUND_KEYS = 2 * MAX_PAGE_ROWS;

  /** Stored rows to fetch at the least, since entries may turn out to have deleted them. */
  private static final int MIN_FETCH_ROWS = 16;

  private final Handler handler;
  private final Binding binding;
  private final Table table;
  private final boolean reverse;
  private final int limit;

  /** What is left of the range before this round. */
  private KeyRange rest;

  ScanStep(Handler handler, Binding binding, Request.Scan scan) {
    this.handler = handler;
    this.binding = binding;
    this.table = binding.table();
    this.reverse = scan.reverse();
    this.limit = Math.min(scan.limit(), MAX_PAGE_ROWS);
    this.rest = new KeyRange(scan.from(), scan.to());
    if (handler.branch != null) {
      handler.branch.scanBegins();
    }
  }

  private @Nullable Round round;

  void advance() {
    StoredRows unneeded = table.storedRowsIfResident();
    if (rest.isEmpty()) {
      handler.show(binding, new Reply.Rows(false, List.of()));
    } else if (unneeded != null) {
      start(unneeded);
    } else {
      table.fetch(
          rest,
          reverse,
          Math.max(limit, MIN_FETCH_ROWS),
          Limits.PAGE_BYTES,
          stored -> handler.later(() -> start(stored)),
          failure -> handler.later(() -> handler.fail(failure)));
    }
  }

  @Override
  public void answered(Access access) {
    requireNonNull(round).answered(access);
  }

  private void start(StoredRows stored) {
    round = new Round(stored);
    round.start();
  }

  private final class Round {
    private final StoredRows stored;
    private final List<Row> rows = new ArrayList<>();
    private long bytes;
    private int visited;

    /** The last key of the window, or null if it reaches the end of the range. */
    private byte @Nullable [] edge;

    private View.@Nullable Span span;
    private @Nullable Slot askedSlot;

    Round(StoredRows stored) {
      this.stored = stored;
      this.edge = stored.more() ? stored.rows().get(stored.rows().size() - 1).key() : null;
    }

    void start() {
      boolean watching = handler.plan.validatesReads();
      if (watching || (handler.plan.guardsScans() && !handler.coveredByTable())) {
        narrowToOnePage();
        Guard guard = table.guard(window(), handler.transaction, watching);
        handler.workspace.keep(guard, !handler.readOnly());
        if (watching) {
          span = new View.Span(table, guard, KeyRange.NONE);
          handler.view.watch(span);
        }
      }
      walk(window());
    }

    void answered(Access access) {
      byte[] key = access.entry().key();
      if (handler.see(access) && take(key, access.version().value(), askedSlot)) {
        walk(window().after(key, reverse));
      }
    }

    private KeyRange window() {
      return edge == null ? rest : rest.through(edge, reverse);
    }

    private Merge merge(KeyRange range) {
      return new Merge(handler, table, stored.rows(), range, reverse);
    }

    /** Looks ahead for where the page will end, so that the guard holds up nobody beyond it. */
    private void narrowToOnePage() {
      Merge merge = merge(window());
      int keys = 0;
      int present = 0;
      long presentBytes = 0;
      for (byte[] key = merge.next(); key != null; key = merge.next()) {
        Slot slot = merge.slot;
        Version version = merge.entry == null ? null : merge.entry.peek();
        byte[] committed = version == null ? merge.stored : version.value();
        Draft own = slot == null ? null : handler.scope.nearestWrite(slot);
        byte[] value = own == null ? committed : own.value;
        if (value != null) {
          present++;
          presentBytes += key.length + value.length;
        }
        if (full(++keys, present, presentBytes)) {
          edge = key;
          return;
        }
      }
    }

    private void walk(KeyRange range) {
      Merge merge = merge(range);
      for (byte[] key = merge.next(); key != null; key = merge.next()) {
        Entry entry = merge.entry;
        boolean contested = entry != null && entry.contested();
        Version version = entry == null ? null : entry.peek();
        if (entry != null && version != null) {
          if (contested || version.stamp() > handler.view.stamp()) {
            askedSlot = merge.slot;
            if (span != null) {
              span.guard.note(entry); // Its writer may have come before the guard did.
            }
            cover(rest.before(key, reverse));
            handler.ask(ScanStep.this, entry, Intent.SCAN, Access.UNREAD);
            return;
          }
          handler.view.dependOn(version);
        }
        if (!take(key, version == null ? merge.stored : version.value(), merge.slot)) {
          return;
        }
      }
      finish();
    }

    /** Adds a key's row, if it has one. Returns false if that has ended the round. */
    private boolean take(byte[] key, byte @Nullable [] committed, @Nullable Slot slot) {
      byte[] value = committed;
      if (slot != null) {
        Scope.Found found = handler.scope.find(slot, committed);
        Failure failure = found.failure();
        if (failure != null) {
          if (!repeatedIfOutrun()) {
            passed(rest.through(key, reverse)); // The error tells the value.
            handler.refuse(found.culprit(), failure);
          }
          return false;
        }
        value = found.value();
      }
      if (value != null) {
        rows.add(new Row(key, value));
        bytes += key.length + value.length;
      }
      if (full(++visited, rows.size(), bytes)) {
        edge = key;
        finish();
        return false;
      }
      return true;
    }

    private boolean full(int keys, int present, long presentBytes) {
      return keys == MAX_ROUND_KEYS || present == limit || presentBytes > Limits.PAGE_BYTES;
    }

    private void finish() {
      passed(window());
      if (repeatedIfOutrun()) {
        return;
      }
      if (edge != null && rows.isEmpty()) {
        rest = rest.after(edge, reverse);
        if (!handler.outgrewLimits()) {
          handler.later(ScanStep.this::advance);
        }
      } else {
        handler.show(binding, new Reply.Rows(edge != null, rows));
      }
    }

    private boolean repeatedIfOutrun() {
      boolean outrun = !table.stillCompletes(stored);
      if (outrun) {
        handler.later(ScanStep.this::advance);
      }
      return outrun;
    }

    private void passed(KeyRange range) {
      cover(range);
      if (handler.scope instanceof Child child && !handler.readOnly()) {
        Child.noteScan(child, table, range);
      }
    }

    private void cover(KeyRange range) {
      if (span != null) {
        span.range = range;
      }
    }
  }
}
