package dev.optime.tools.history;

import static dev.optime.tools.history.Keys.ABSENT;

import dev.optime.tools.schedule.Action;
import dev.optime.tools.schedule.Result;
import dev.optime.tools.schedule.Row;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A transaction boiled down to accesses of single keys. It does not change once it is built. */
final class Footprint {
  /** What an access does with its key and its operand. */
  enum Kind {
    SEE,
    SET,
    ADD,
    AT_LEAST,
    /** Starts a part that is undone, and has no key. */
    SAVE,
    /** Ends it. */
    RESTORE
  }

  record Access(Kind kind, int key, long operand) {}

  private static final Access SAVE = new Access(Kind.SAVE, -1, 0);
  private static final Access RESTORE = new Access(Kind.RESTORE, -1, 0);

  final Transaction transaction;

  /** The first access of each key that was looked at before it was changed. */
  final List<Access> inputs = new ArrayList<>();

  private final List<Access> accesses = new ArrayList<>();
  private BitSet touched = new BitSet();
  private BitSet changed = new BitSet();

  /** The changed keys whose last value is known without knowing the state before. */
  private BitSet determined = new BitSet();

  private long[] lastValues;
  private Transaction.@Nullable Call malformed;

  Footprint(Transaction transaction, Keys keys) {
    this.transaction = transaction;
    lastValues = new long[keys.count()];
    take(SerialForm.of(transaction.calls()), keys);
  }

  private void take(List<SerialForm.Part> parts, Keys keys) {
    for (SerialForm.Part part : parts) {
      if (part instanceof SerialForm.Single single) {
        take(single.call(), keys);
      } else if (part instanceof SerialForm.Stretch stretch && stretch.undone()) {
        takeAndUndo(stretch.parts(), keys);
      } else {
        take(((SerialForm.Stretch) part).parts(), keys);
      }
    }
  }

  private void takeAndUndo(List<SerialForm.Part> parts, Keys keys) {
    BitSet touchedBefore = (BitSet) touched.clone();
    BitSet changedBefore = (BitSet) changed.clone();
    BitSet determinedBefore = (BitSet) determined.clone();
    long[] valuesBefore = lastValues.clone();
    accesses.add(SAVE);
    take(parts, keys);
    accesses.add(RESTORE);
    touched = touchedBefore;
    changed = changedBefore;
    determined = determinedBefore;
    lastValues = valuesBefore;
  }

  private void take(Transaction.Call call, Keys keys) {
    if (call.action() instanceof Action.Read read) {
      see(call, read.keys(), Action.Scan.NO_LIMIT, keys);
    } else if (call.action() instanceof Action.Scan scan) {
      List<String> spanned = new ArrayList<>(keys.spannedBy(scan));
      if (scan.reversed()) {
        Collections.reverse(spanned);
      }
      see(call, spanned, scan.limit(), keys);
    } else if (call.action() instanceof Action.Write write) {
      append(Kind.SET, keys.number(write.key()), write.value());
    } else if (call.action() instanceof Action.Delete delete) {
      append(Kind.SET, keys.number(delete.key()), ABSENT);
    } else if (call.action() instanceof Action.Add add) {
      append(Kind.ADD, keys.number(add.key()), add.delta());
      append(Kind.AT_LEAST, keys.number(add.key()), add.floor());
    }
  }

  /** Each key passed over on the way to the limit was seen to be absent. */
  private void see(Transaction.Call call, List<String> asked, int limit, Keys keys) {
    List<Row> rows = ((Result.Rows) call.result()).rows();
    int matched = 0;
    for (int i = 0; i < asked.size() && matched < limit; i++) {
      boolean present = matched < rows.size() && rows.get(matched).key().equals(asked.get(i));
      append(Kind.SEE, keys.number(asked.get(i)), present ? rows.get(matched++).value() : ABSENT);
    }
    if (matched < rows.size()) {
      malformed = call;
    }
  }

  private void append(Kind kind, int key, long operand) {
    Access access = new Access(kind, key, operand);
    accesses.add(access);
    if (kind == Kind.SEE && !touched.get(key)) {
      inputs.add(access);
    }
    touched.set(key);
    if (kind == Kind.SET || kind == Kind.ADD) {
      changed.set(key);
    }
    if (kind == Kind.SET || kind == Kind.SEE) {
      determined.set(key);
      lastValues[key] = operand;
    } else if (kind == Kind.ADD) {
      lastValues[key] = plus(lastValues[key], operand);
    }
  }

  /** Returns a call whose rows are not a possible answer to it, or null. */
  Transaction.@Nullable Call malformed() {
    return malformed;
  }

  boolean changesAnything() {
    return !changed.isEmpty();
  }

  boolean changes(int key) {
    return changed.get(key);
  }

  /** Returns whether committing this transaction could leave the key with this value. */
  boolean mayLeave(int key, long value) {
    return changed.get(key) && (determined.get(key) ? lastValues[key] == value : value != ABSENT);
  }

  /** Returns whether it wrote this value at any point, even if it then replaced it. */
  boolean everWrote(int key, long value) {
    return accesses.contains(new Access(Kind.SET, key, value));
  }

  /**
   * Runs the transaction on a state, which it changes.
   *
   * @param commits whether floors must hold: the server may check them as late as the commit, and
   *     so never in a part that is undone
   * @return the first access that the state contradicts, or null
   */
  @Nullable Access replay(long[] state, boolean commits) {
    Deque<long[]> saved = new ArrayDeque<>(0);
    for (Access access : accesses) {
      int key = access.key;
      if (access.kind == Kind.SAVE) {
        saved.push(state.clone());
      } else if (access.kind == Kind.RESTORE) {
        System.arraycopy(saved.pop(), 0, state, 0, state.length);
      } else if (access.kind == Kind.SET) {
        state[key] = access.operand;
      } else if (access.kind == Kind.ADD) {
        state[key] = plus(state[key], access.operand);
      } else if (access.kind == Kind.SEE
          ? state[key] != access.operand
          : commits && saved.isEmpty() && state[key] < access.operand) {
        return access;
      }
    }
    return null;
  }

  private static long plus(long value, long delta) {
    return (value == ABSENT ? 0 : value) + delta;
  }
}
