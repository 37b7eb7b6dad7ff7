package dev.optime.tools.history;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Who must come before whom, and why. It starts as real time. Owned by one explainer. */
final class Precedence {
  record Edge(int from, int to, String reason) {}

  private final List<Candidate> nodes;
  private final BitSet[] later;
  private final BitSet[] earlier;
  private final Map<Integer, List<Edge>> edges = new HashMap<>();
  private int edgeCount;

  Precedence(List<Candidate> nodes) {
    this.nodes = nodes;
    later = new BitSet[nodes.size()];
    earlier = new BitSet[nodes.size()];
    for (int a = 0; a < nodes.size(); a++) {
      later[a] = new BitSet();
      earlier[a] = new BitSet();
      for (int b = 0; b < nodes.size(); b++) {
        later[a].set(b, endsBefore(a, b));
        earlier[a].set(b, endsBefore(b, a));
      }
    }
  }

  boolean endsBefore(int a, int b) {
    return nodes.get(a).latest() < nodes.get(b).earliest();
  }

  boolean precedes(int a, int b) {
    return later[a].get(b);
  }

  /** Returns those of the given nodes that must come before this one. */
  BitSet before(int node, BitSet among) {
    BitSet result = (BitSet) among.clone();
    result.and(earlier[node]);
    return result;
  }

  boolean precedesAny(int node, BitSet others) {
    return later[node].intersects(others);
  }

  int edgeCount() {
    return edgeCount;
  }

  /** Adds an edge, and returns a shortest cycle through it, or no edges if it closes none. */
  List<Edge> add(Edge edge) {
    if (precedes(edge.to, edge.from)) {
      List<Edge> cycle = path(edge.to, edge.from);
      cycle.add(edge);
      return cycle;
    }
    edges.computeIfAbsent(edge.from, from -> new ArrayList<>()).add(edge);
    edgeCount++;
    BitSet sources = (BitSet) earlier[edge.from].clone();
    sources.set(edge.from);
    BitSet targets = (BitSet) later[edge.to].clone();
    targets.set(edge.to);
    sources.stream().forEach(source -> later[source].or(targets));
    targets.stream().forEach(target -> earlier[target].or(sources));
    return List.of();
  }

  private List<Edge> path(int from, int to) {
    Map<Integer, Edge> reachedBy = new HashMap<>();
    Deque<Integer> queue = new ArrayDeque<>(List.of(from));
    while (!reachedBy.containsKey(to)) {
      int node = queue.remove();
      List<Edge> out = new ArrayList<>(edges.getOrDefault(node, List.of()));
      later[node].stream()
          .filter(next -> endsBefore(node, next))
          .forEach(next -> out.add(new Edge(node, next, "it ended before the other began")));
      for (Edge edge : out) {
        if (reachedBy.putIfAbsent(edge.to, edge) == null) {
          queue.add(edge.to);
        }
      }
    }
    List<Edge> path = new ArrayList<>();
    for (int node = to; node != from; node = path.get(0).from) {
      path.add(0, requireNonNull(reachedBy.get(node)));
    }
    return path;
  }
}
