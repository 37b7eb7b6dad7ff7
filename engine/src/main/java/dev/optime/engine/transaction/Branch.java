package dev.optime.engine.transaction;

import dev.optime.Admin.TableInfo;
import dev.optime.engine.catalog.Binding;
import dev.optime.engine.catalog.Catalog;
import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.BranchId;
import dev.optime.engine.entry.Codecs;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Guard;
import dev.optime.engine.entry.Transaction;
import dev.optime.engine.scheme.Conflicts;
import dev.optime.wire.Request;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The steps of a transaction that only a shard's part of it has. Its handler's lane runs them. */
public final class Branch {
  /**
   * Past this many reads it locks them, rather than check them all again after each further one.
   */
  private static final int MAX_UNLOCKED_READS = 256;

  private static final Request.Lock WHOLE_TABLE = new Request.Lock(0, true, null);

  private final Handler handler;
  final BranchId id;

  /** The table that its commit drops. */
  @Nullable Binding dropping;

  private Runnable onRelease = () -> {};

  /** How many guards and spans it had before its last scan. */
  private int earlierGuards;

  private int earlierSpans;

  private Branch(Handler handler, BranchId id) {
    this.handler = handler;
    this.id = id;
  }

  /** Makes a handler that has not started yet a branch of the transaction {@code id}. */
  public static Branch of(Handler handler, BranchId id) {
    Branch branch = new Branch(handler, id);
    handler.branch = branch;
    handler.transaction.name(id);
    return branch;
  }

  /**
   * Takes the news that there are other branches. A stamp of its own would mean nothing to them.
   */
  public void spread() {
    if (handler.plan.stampedAtBegin() && !handler.readOnly()) {
      new LockingStep(handler, () -> handler.complete(null)).start();
    } else {
      handler.complete(null);
    }
  }

  /**
   * Gives up what its last scan read beyond {@code lastKey}, so that writes there do not conflict.
   */
  public void trim(byte[] lastKey, boolean reverse) {
    List<View.Span> spans = handler.view.unlockedRanges();
    for (View.Span span : spans.subList(earlierSpans, spans.size())) {
      span.range = span.range.noFurtherThan(lastKey, reverse);
    }
    List<Guard> guards = handler.workspace.guards();
    for (int i = earlierGuards; i < guards.size() && !handler.plan.validatesReads(); i++) {
      Guard wide = guards.get(i);
      guards.set(
          i,
          wide.table()
              .guard(wide.range().noFurtherThan(lastKey, reverse), handler.transaction, false));
      wide.remove();
    }
    handler.complete(null);
  }

  /** Locks a table that its commit is to drop. */
  public void drop(Catalog catalog, String table) {
    Binding binding = catalog.bind(handler.database, table, Codecs.BYTES);
    onRelease = () -> catalog.unbind(binding);
    dropping = binding.at(handler.beginStamp);
    handler.run(dropping, WHOLE_TABLE);
  }

  /** Answers if all that it has read is still true, and fails it otherwise. */
  public void check(boolean durable) {
    if (handler.familyTakes(new Request.Flush()) || handler.failed(handler.transaction.doom())) {
      return;
    }
    if (handler.view.unlockedReads() > MAX_UNLOCKED_READS) {
      new LockingStep(handler, () -> check(durable)).start();
      return;
    }
    Entry changed = handler.view.firstChanged(Transaction.UNSTAMPED - 1);
    if (changed != null) {
      changed.post(handler.scheme::outdated);
      handler.fail(Conflicts.staleRead(changed));
    } else if (dropping != null && dropping.table().codecs() == null) {
      handler.complete(TableDrop.missing(dropping).leavingOpen());
    } else if (durable) {
      handler.dependOnPresent();
      handler.worker.whenDurable(handler.view.position(), () -> handler.later(handler::flush));
    } else {
      handler.flush();
    }
  }

  /** Runs all that could refuse the commit of the selected child. */
  public void tryChild() {
    handler.family().rehearseCommit();
  }

  /** Returns the tables that it writes, and that have no codecs on this shard yet. */
  public List<TableInfo> undefinedTables() {
    List<TableInfo> tables = new ArrayList<>();
    for (Binding binding : handler.workspace.firstWrites()) {
      if (binding.table().codecs() == null) {
        tables.add(
            new TableInfo(
                binding.table().name(), binding.codecs().key(), binding.codecs().value()));
      }
    }
    return tables;
  }

  /** Returns the accesses on which the transactions of one lane wait for others. */
  public static List<Access> suspensions(Worker worker) {
    List<Access> waits = new ArrayList<>();
    worker.forEachOpen(
        open -> {
          Access access = open.suspension();
          if (access != null && open.branch != null) {
            waits.add(access);
          }
        });
    return waits;
  }

  void scanBegins() {
    earlierGuards = handler.workspace.guards().size();
    earlierSpans = handler.view.unlockedRanges().size();
  }

  void released() {
    onRelease.run();
  }
}
