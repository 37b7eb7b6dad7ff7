package dev.optime.engine.scheme;

import static java.util.Objects.requireNonNull;

import dev.optime.ErrorCode;
import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Claim;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Transaction;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Reply.Place;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * Deadlock detection. The graph is not stored: a transaction points to its suspended access, that
 * to its entry, and the entry to its holders, and the search reads those links without a lock.
 *
 * <p>Only a new wait can close a cycle, since whoever is granted something is running. A wait is
 * published before its search starts, so of two that close a cycle together at least one sees it.
 * The links of a real cycle stand still, so no search can miss one.
 */
public final class WaitForGraph {
  private static final int MAX_REPORTED_WAITS = 100;

  /** The victim is the youngest of those that have lost the fewest conflicts. */
  private static final Comparator<Transaction> CLAIM_TO_SURVIVE =
      Comparator.comparingInt(Transaction::losses).thenComparingLong(each -> -each.serial());

  private final Access origin;
  private final IdentityHashMap<Access, Access> reachedFrom = new IdentityHashMap<>();
  private final ArrayDeque<Access> frontier = new ArrayDeque<>();

  private WaitForGraph(Access origin) {
    this.origin = origin;
  }

  /** Dooms one transaction of each cycle through {@code access}. */
  static void breakCycles(Access access) {
    // Each round dooms a transaction or has seen one move on, and neither comes back.
    while (access.transaction().undecided()) {
      List<Access> cycle = new WaitForGraph(access).shortestCycle();
      if (cycle.isEmpty()) {
        return;
      }
      if (cycle.stream().allMatch(wait -> suspendedAccess(wait.transaction()) == wait)) {
        Access victim =
            Collections.min(cycle, Comparator.comparing(Access::transaction, CLAIM_TO_SURVIVE));
        Collections.rotate(cycle, -cycle.indexOf(victim));
        victim.transaction().doom(explain(cycle));
      }
    }
  }

  /**
   * Returns whom a suspended access waits for directly, for a search that spans shards. Any thread.
   */
  public static List<Transaction> blockers(Access wait) {
    Mode wanted = wait.wanted();
    if (wanted == null) {
      return List.of(requireNonNull(wait.awaited()));
    }
    List<Transaction> blockers = new ArrayList<>();
    for (Claim claim = wait.entry().claims(); claim != null; claim = claim.next()) {
      if (Locks.blocks(claim, wait.transaction(), wanted)) {
        blockers.add(claim.owner());
      }
    }
    Access ahead = wait.queued() ? wait.ahead() : null;
    for (; ahead != null; ahead = ahead.ahead()) {
      if (ahead.wanted() != null) {
        blockers.add(ahead.transaction());
        if (ahead.queued() && suspendedAccess(ahead.transaction()) == ahead) {
          break; // It waits for the rest.
        }
      }
    }
    return blockers;
  }

  private List<Access> shortestCycle() {
    frontier.add(origin);
    while (!frontier.isEmpty() && !reachedFrom.containsKey(origin)) {
      followEdges(frontier.remove());
    }
    List<Access> cycle = new ArrayList<>();
    if (reachedFrom.containsKey(origin)) {
      Access wait = origin;
      do {
        wait = requireNonNull(reachedFrom.get(wait));
        cycle.add(wait);
      } while (wait != origin);
      Collections.reverse(cycle);
    }
    return cycle;
  }

  private void followEdges(Access wait) {
    Mode wanted = wait.wanted();
    if (wanted == null) {
      reach(suspendedAccess(requireNonNull(wait.awaited())), wait);
      return;
    }
    for (Claim claim = wait.entry().claims(); claim != null; claim = claim.next()) {
      if (Locks.blocks(claim, wait.transaction(), wanted)) {
        reach(suspendedAccess(claim.owner()), wait);
      }
    }
    if (wait.queued()) {
      // Requests for the same mode wait for the same holders, so one can stand for them all.
      Set<Mode> followed = EnumSet.of(wanted);
      for (Access ahead = wait.ahead(); ahead != null; ahead = ahead.ahead()) {
        Mode mode = ahead.wanted();
        if (mode != null
            && (ahead == origin || !followed.contains(mode))
            && suspendedAccess(ahead.transaction()) == ahead) {
          followed.add(mode);
          reach(ahead, wait);
        }
      }
    }
  }

  private void reach(@Nullable Access wait, Access from) {
    if (wait != null && reachedFrom.putIfAbsent(wait, from) == null) {
      frontier.add(wait);
    }
  }

  private static @Nullable Access suspendedAccess(Transaction transaction) {
    return transaction.undecided() ? transaction.waiting() : null;
  }

  private static Failure explain(List<Access> cycle) {
    StringJoiner message = new StringJoiner("; ", "deadlock: ", "");
    List<Place> places = new ArrayList<>();
    for (int i = 0; i < Math.min(cycle.size(), MAX_REPORTED_WAITS); i++) {
      Entry entry = cycle.get(i).entry();
      message.add(name(cycle, i) + " waits for " + name(cycle, i + 1) + " on " + entry.describe());
      places.add(entry.table().place(entry.key()));
    }
    if (cycle.size() > MAX_REPORTED_WAITS) {
      message.add("and " + (cycle.size() - MAX_REPORTED_WAITS) + " more");
    }
    return new Failure(ErrorCode.DEADLOCK, false, message.toString(), places);
  }

  private static String name(List<Access> cycle, int index) {
    return index % cycle.size() == 0
        ? "this transaction"
        : cycle.get(index).transaction().toString();
  }
}
