package dev.optime.tools.history;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A depth-first search for a serial order, as in Wing and Gong's test of linearizability, with a
 * whole transaction as one operation. Real time keeps it small: only transactions that overlap the
 * earliest unplaced one can come next, and orders that reach the same state are followed once.
 *
 * <p>Two shortcuts lose no order. A transaction that writes nothing is placed as soon as it fits,
 * since it can disturb nobody. And a prefix is abandoned once a transaction needs a value that
 * neither the state nor anyone left can give it.
 *
 * <p>An instance serves one search, on one thread.
 */
final class OrderSearch {
  static final int MAX_PREFIXES = 2_000_000;

  enum Answer {
    FOUND,
    NONE,
    GAVE_UP
  }

  /** The start of an order: all candidates before {@code admitted} but the {@code open} ones. */
  private static final class Prefix {
    final int admitted;
    final int[] open;
    final long[] state;

    /** What this extends, and the candidate that it closed to do so, or -1. */
    final @Nullable Prefix previous;

    final int closed;

    Prefix(int admitted, int[] open, long[] state, @Nullable Prefix previous, int closed) {
      this.previous = previous;
      this.closed = closed;
      this.admitted = admitted;
      this.open = open;
      this.state = state;
    }

    int length() {
      return admitted - open.length;
    }

    boolean contains(int index) {
      return index < admitted && Arrays.stream(open).noneMatch(other -> other == index);
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Prefix that
          && admitted == that.admitted
          && Arrays.equals(open, that.open)
          && Arrays.equals(state, that.state);
    }

    @Override
    public int hashCode() {
      return 31 * (31 * admitted + Arrays.hashCode(open)) + Arrays.hashCode(state);
    }
  }

  private final Candidate[] candidates;
  private final @Nullable Candidate goal;
  private final Set<Prefix> seen = new HashSet<>();
  private final Deque<Prefix> stack = new ArrayDeque<>();
  private Prefix longest;

  /** With a goal, the search ends as soon as that candidate has a place. Without, it is null. */
  OrderSearch(List<Candidate> candidates, @Nullable Candidate goal, long[] initial) {
    this.candidates = candidates.toArray(Candidate[]::new);
    Arrays.sort(this.candidates, Comparator.comparingLong(Candidate::earliest));
    this.goal = goal;
    longest = extend(new Prefix(0, new int[0], initial, null, -1), -1, initial);
    stack.push(longest);
  }

  Answer run() {
    while (!stack.isEmpty()) {
      Prefix prefix = stack.pop();
      if (complete(prefix)) {
        longest = prefix;
        return Answer.FOUND;
      }
      if (!seen.add(prefix)) {
        continue;
      }
      if (seen.size() > MAX_PREFIXES) {
        return Answer.GAVE_UP;
      }
      if (prefix.length() > longest.length()) {
        longest = prefix;
      }
      if (goal != null || !hopeless(prefix)) {
        branch(prefix);
      }
    }
    return Answer.NONE;
  }

  /** Returns the order that {@link #run} found, provided that every candidate is required. */
  List<Candidate> order() {
    List<Candidate> order = new ArrayList<>();
    for (Prefix prefix = longest; prefix.previous != null; prefix = prefix.previous) {
      for (int index = prefix.admitted - 1; index >= 0; index--) {
        if (index != prefix.closed && prefix.contains(index) && !prefix.previous.contains(index)) {
          order.add(candidates[index]);
        }
      }
      if (prefix.closed >= 0) {
        order.add(candidates[prefix.closed]);
      }
    }
    Collections.reverse(order);
    return order;
  }

  /** Pushes the likeliest step last: placing the transaction that ended first. */
  private void branch(Prefix prefix) {
    for (int i = prefix.open.length - 1; i >= 0; i--) {
      Candidate candidate = candidates[prefix.open[i]];
      if (i == 0 && !candidate.required()) {
        stack.push(extend(prefix, prefix.open[i], prefix.state));
      }
      long[] state = candidate.writes() ? candidate.after(prefix.state) : null;
      if (state != null) {
        stack.push(extend(prefix, prefix.open[i], state));
      }
    }
  }

  /** Closes one candidate, then admits all who may come next and places those who only read. */
  private Prefix extend(Prefix prefix, int closed, long[] state) {
    List<Integer> open = new ArrayList<>();
    long deadline = Transaction.NEVER;
    for (int index : prefix.open) {
      if (index != closed && !fitsWithoutWriting(index, state)) {
        open.add(index);
        deadline = Math.min(deadline, candidates[index].latest());
      }
    }
    int admitted = prefix.admitted;
    for (;
        admitted < candidates.length && candidates[admitted].earliest() <= deadline;
        admitted++) {
      if (!fitsWithoutWriting(admitted, state)) {
        open.add(admitted);
        deadline = Math.min(deadline, candidates[admitted].latest());
      }
    }
    open.sort(Comparator.comparingLong(index -> candidates[index].latest()));
    return new Prefix(
        admitted, open.stream().mapToInt(Integer::intValue).toArray(), state, prefix, closed);
  }

  private boolean fitsWithoutWriting(int index, long[] state) {
    return !candidates[index].writes() && candidates[index].after(state) != null;
  }

  private boolean complete(Prefix prefix) {
    if (goal != null) {
      return goal.after(prefix.state) != null;
    }
    return prefix.admitted == candidates.length
        && Arrays.stream(prefix.open).noneMatch(index -> candidates[index].required());
  }

  private boolean hopeless(Prefix prefix) {
    for (int index : prefix.open) {
      if (candidates[index].required()) {
        for (Footprint.Access input : candidates[index].footprint().inputs) {
          if (prefix.state[input.key()] != input.operand() && !obtainable(prefix, index, input)) {
            return true;
          }
        }
      }
    }
    return false;
  }

  private boolean obtainable(Prefix prefix, int reader, Footprint.Access input) {
    for (int index : prefix.open) {
      if (index != reader && candidates[index].mayLeave(input.key(), input.operand())) {
        return true;
      }
    }
    long latest = candidates[reader].latest();
    for (int i = prefix.admitted;
        i < candidates.length && candidates[i].earliest() <= latest;
        i++) {
      if (candidates[i].mayLeave(input.key(), input.operand())) {
        return true;
      }
    }
    return false;
  }

  /** Describes where the longest order got stuck, for violations that no single cycle shows. */
  String describeDeadEnd(Keys keys) {
    StringBuilder text = new StringBuilder();
    text.append("no order fits. The longest has ").append(longest.length());
    text.append(" transactions, and then:");
    for (int index : longest.open) {
      Candidate candidate = candidates[index];
      long[] state = longest.state.clone();
      Footprint.Access failed =
          candidate.footprint().replay(state, candidate.part() != Candidate.Part.WATCHES);
      if (failed != null) {
        text.append("\n  ").append(candidate.name());
        text.append(failed.kind() == Footprint.Kind.SEE ? " saw " : " needed at least ");
        text.append(keys.describe(failed.key(), failed.operand()));
        text.append(" but would find ").append(keys.describe(failed.key(), state[failed.key()]));
        text.append("\n    ").append(candidate.footprint().transaction);
      }
    }
    return text.toString();
  }
}
