package dev.optime.engine.transaction;

import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Table;
import dev.optime.engine.scheme.Scheme;
import dev.optime.wire.Request;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A read-write transaction's locks on tables, under every scheme. They are claims on each table's
 * root entry, with one saving: an intention lock conflicts only with a lock on the whole table, so
 * while nobody wants one of those it is just noted here, and the root hears nothing.
 *
 * <p>Whoever wants a whole table first raises a count on it, which sends later intention locks to
 * the root. Then it has every lane publish the ones that were only noted. Only then does it ask.
 */
final class TableLocks {
  private final Handler handler;
  private @Nullable Held first;

  private static final class Held {
    final Table table;
    final @Nullable Held next;

    /** Null until the first lock is granted. */
    @Nullable Mode mode;

    boolean published;
    boolean wantsWhole;
    int lockedKeys;

    Held(Table table, @Nullable Held next) {
      this.table = table;
      this.next = next;
    }
  }

  TableLocks(Handler handler) {
    this.handler = handler;
  }

  /** Returns the lock that a request needs on its table, which may be to escalate. */
  Mode neededFor(Table table, Request.OnTable request) {
    if (request instanceof Request.Lock lock && lock.key() == null) {
      return lock.exclusive() ? Mode.EXCLUSIVE : Mode.SHARED;
    }
    boolean writing = request.writes();
    int limit = handler.scheme.escalationKeys();
    if (limit != Scheme.NO_HIERARCHY && exceeds(table, request, limit - held(table).lockedKeys)) {
      return writing ? Mode.EXCLUSIVE : Mode.SHARED;
    }
    return writing ? Mode.INTENT_EXCLUSIVE : Mode.INTENT_SHARED;
  }

  /** Returns whether the lock on a table stands for locks on its keys, to read or to write. */
  boolean coversKeys(Table table, boolean writing) {
    if (handler.scheme.escalationKeys() == Scheme.NO_HIERARCHY) {
      return false;
    }
    Mode mode = held(table).mode;
    return mode != null && mode.covers(writing ? Mode.EXCLUSIVE : Mode.SHARED);
  }

  void countKey(Table table) {
    held(table).lockedKeys++;
  }

  /** Takes a lock if that needs no word with anyone. */
  boolean tryLock(Table table, Mode mode) {
    Held held = held(table);
    if (held.mode != null && held.mode.covers(mode)) {
      return true;
    }
    if (!mode.intention() || held.published || table.wantedWhole()) {
      return false;
    }
    held.mode = mode;
    return true;
  }

  /** Takes a lock from the table's root, and then runs {@code then}. */
  void lock(Table table, Mode mode, Runnable then) {
    Held held = held(table);
    publish(table);
    Mode wanted = held.mode == null ? mode : held.mode.with(mode);
    Runnable ask =
        () ->
            handler.lock(
                table.root(),
                wanted,
                access -> {
                  held.mode = wanted;
                  held.published = true;
                  held.lockedKeys = wanted.intention() ? held.lockedKeys : 0;
                  then.run();
                });
    if (wanted.intention() || held.wantsWhole) {
      ask.run();
    } else {
      held.wantsWhole = true;
      table.wantWhole(true);
      publishEverywhere(table, ask);
    }
  }

  /**
   * Tells the root of a lock that was only noted. Nobody holds the whole table, so it is granted.
   */
  void publish(Table table) {
    Held held = find(table);
    Mode mode = held == null || held.published ? null : held.mode;
    if (held != null && mode != null) {
      held.published = true;
      table.root().post(root -> root.addClaim(handler.transaction, mode));
    }
  }

  /** Returns a table that it has used, if there is one of that name. */
  @Nullable Table tableNamed(String name) {
    Held held = first;
    while (held != null && !held.table.name().equals(name)) {
      held = held.next;
    }
    return held == null ? null : held.table;
  }

  void forEach(BiConsumer<Table, Mode> action) {
    for (Held held = first; held != null; held = held.next) {
      if (held.mode != null) {
        action.accept(held.table, held.mode);
      }
    }
  }

  /** Takes back a recovered transaction's lock. No lane is running yet. */
  void restore(Table table, Mode mode) {
    Held held = held(table);
    held.mode = mode;
    held.published = true;
    held.wantsWhole = !mode.intention();
    if (held.wantsWhole) {
      table.wantWhole(true);
    }
    table.root().addClaim(handler.transaction, mode);
  }

  /** The claims go with all the others. This lets later intention locks be noted again. */
  void end() {
    for (Held held = first; held != null; held = held.next) {
      if (held.wantsWhole) {
        held.table.wantWhole(false);
      }
    }
  }

  /** Returns whether a request would lock more than {@code room} keys that it does not hold yet. */
  private boolean exceeds(Table table, Request.OnTable request, int room) {
    if (request instanceof Request.Read read) {
      return read.keys().size() > room
          && read.keys().stream().filter(key -> unlocked(table, key)).count() > room;
    }
    return room < 1
        && (!(request instanceof Request.OnKey change) || unlocked(table, change.key()));
  }

  private boolean unlocked(Table table, byte[] key) {
    return handler.slot(table, key).claim == null;
  }

  private void publishEverywhere(Table table, Runnable then) {
    Entry root = table.root();
    AtomicInteger lanes = new AtomicInteger(handler.worker.crew().size());
    for (Worker worker : handler.worker.crew()) {
      worker
          .lane()
          .post(
              () -> {
                worker.forEachOpen(open -> open.tableLocks.publish(table));
                // Through the mailbox, so that it cannot overtake what this lane has published.
                root.post(
                    unused -> {
                      if (lanes.decrementAndGet() == 0) {
                        handler.later(then);
                      }
                    });
              });
    }
  }

  private Held held(Table table) {
    Held held = find(table);
    if (held == null) {
      held = new Held(table, first);
      first = held;
    }
    return held;
  }

  private @Nullable Held find(Table table) {
    Held held = first;
    while (held != null && held.table != table) {
      held = held.next;
    }
    return held;
  }
}
