package dev.optime.engine.shard;

import dev.optime.ErrorCode;
import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.BranchId;
import dev.optime.engine.entry.Transaction;
import dev.optime.engine.link.LinkReply;
import dev.optime.engine.link.LinkReply.Wait;
import dev.optime.engine.link.Query;
import dev.optime.engine.session.ShardRole;
import dev.optime.engine.session.ShardRole.Suspension;
import dev.optime.engine.transaction.Worker;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Reply.Place;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.Collectors;

/**
 * Finds the cycles of waits that span shards. When a wait here has outlasted a tick, it gathers the
 * waits of all shards. The victim of a cycle follows from the cycle alone, and is aborted by the
 * shard where it waits, so shards need not agree on anything.
 *
 * <p>The waits are not gathered at one instant. A real cycle stands still, so it is never missed. A
 * false one takes a transaction that has let go of a lock meanwhile, and costs a retry. The agent's
 * lane owns it.
 */
final class Deadlocks {
  private static final int MAX_REPORTED_WAITS = 100;

  /** The victim is one of those that have lost the fewest conflicts. */
  private static final Comparator<Wait> CLAIM_TO_SURVIVE =
      Comparator.comparingInt(Wait::losses).thenComparing(Wait::waiter);

  private final ShardRole role;
  private final Worker worker;
  private final Contacts contacts;
  private final int shard;
  private Set<Access> waitingBefore = Set.of();
  private boolean busy;

  /** A wait, with the shard that it is on. */
  private record Edge(int shard, Wait at) {}

  Deadlocks(ShardRole role, Worker worker, Contacts contacts, int shard) {
    this.role = role;
    this.worker = worker;
    this.contacts = contacts;
    this.shard = shard;
  }

  void tick() {
    if (!busy) {
      busy = true;
      role.suspensions(worker, this::look);
    }
  }

  private void look(List<Suspension> here) {
    List<Suspension> lasting =
        here.stream().filter(each -> waitingBefore.contains(each.access())).toList();
    waitingBefore = here.stream().map(Suspension::access).collect(Collectors.toSet());
    if (lasting.isEmpty()) {
      busy = false;
      return;
    }
    Sequence.<Reply>together(
        contacts.shards(),
        (each, done) -> contacts.insist(each, new Query.Waits(), done),
        replies -> {
          busy = false;
          breakCycles(lasting, graph(replies));
        });
  }

  private void breakCycles(List<Suspension> lasting, Map<BranchId, List<Edge>> graph) {
    for (Suspension suspect : lasting) {
      Transaction transaction = suspect.access().transaction();
      if (graph.containsKey(suspect.described().waiter())
          && transaction.waiting() == suspect.access()) {
        List<Edge> cycle = cycleWithVictim(new Edge(shard, suspect.described()), graph);
        // A cycle within one shard is for its scheme, which may prefer a time limit.
        if (cycle.stream().anyMatch(edge -> edge.shard != shard)) {
          transaction.doom(explain(cycle));
          graph.remove(suspect.described().waiter());
        }
      }
    }
  }

  /** Returns the waits of each transaction from which a cycle can be reached. */
  private static Map<BranchId, List<Edge>> graph(List<Reply> replies) {
    Map<BranchId, List<Edge>> graph = new HashMap<>();
    for (int shard = 0; shard < replies.size(); shard++) {
      for (Wait wait : ((LinkReply.Waiting) replies.get(shard)).waits()) {
        graph
            .computeIfAbsent(wait.waiter(), unused -> new ArrayList<>())
            .add(new Edge(shard, wait));
      }
    }
    Map<BranchId, List<BranchId>> waitersOf = new HashMap<>();
    Map<BranchId, Integer> blockersLeft = new HashMap<>();
    graph.forEach(
        (waiter, edges) ->
            edges.stream()
                .flatMap(edge -> edge.at.blockers().stream())
                .filter(graph::containsKey)
                .forEach(
                    blocker -> {
                      waitersOf.computeIfAbsent(blocker, unused -> new ArrayList<>()).add(waiter);
                      blockersLeft.merge(waiter, 1, Integer::sum);
                    }));
    ArrayDeque<BranchId> free = new ArrayDeque<>(graph.keySet());
    free.removeIf(blockersLeft::containsKey);
    while (!free.isEmpty()) {
      BranchId next = free.remove();
      graph.remove(next);
      for (BranchId waiter : waitersOf.getOrDefault(next, List.of())) {
        if (blockersLeft.merge(waiter, -1, Integer::sum) == 0) {
          free.add(waiter);
        }
      }
    }
    return graph;
  }

  /** Returns a shortest cycle from {@code origin} in which that is the victim, or nothing. */
  private static List<Edge> cycleWithVictim(Edge origin, Map<BranchId, List<Edge>> graph) {
    BranchId victim = origin.at.waiter();
    Map<BranchId, Edge> reachedBy = new HashMap<>();
    ArrayDeque<Edge> frontier = new ArrayDeque<>(List.of(origin));
    while (!frontier.isEmpty() && !reachedBy.containsKey(victim)) {
      Edge edge = frontier.remove();
      for (BranchId blocker : edge.at.blockers()) {
        if (reachedBy.putIfAbsent(blocker, edge) == null) {
          graph.getOrDefault(blocker, List.of()).stream()
              .filter(next -> CLAIM_TO_SURVIVE.compare(next.at, origin.at) > 0)
              .forEach(frontier::add);
        }
      }
    }
    List<Edge> cycle = new ArrayList<>();
    for (Edge edge = reachedBy.get(victim); edge != null; ) {
      cycle.add(edge);
      edge = edge.at.waiter().equals(victim) ? null : reachedBy.get(edge.at.waiter());
    }
    Collections.reverse(cycle);
    return cycle;
  }

  private static Failure explain(List<Edge> cycle) {
    StringJoiner message = new StringJoiner("; ", "deadlock across shards: ", "");
    List<Place> places = new ArrayList<>();
    for (int i = 0; i < Math.min(cycle.size(), MAX_REPORTED_WAITS); i++) {
      Edge edge = cycle.get(i);
      message.add(
          "%s waits for %s on %s in shard %s"
              .formatted(
                  i == 0 ? "this transaction" : "that",
                  i == cycle.size() - 1 ? "this transaction" : "another",
                  edge.at.text(),
                  edge.shard));
      places.add(edge.at.place());
    }
    if (cycle.size() > MAX_REPORTED_WAITS) {
      message.add("and " + (cycle.size() - MAX_REPORTED_WAITS) + " more");
    }
    return new Failure(ErrorCode.DEADLOCK, false, message.toString(), places);
  }
}
