package dev.optime.tools.history;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Looks for a short proof that no order exists: a value that nobody can have supplied, or a cycle.
 *
 * <p>When only one write can be the source of a read, that write comes first, and every other
 * writer of the key comes before it or after the reader. Each edge so found may leave other reads
 * with one source, so this repeats until nothing is new. Every edge is forced, so a proof is never
 * wrong; but deletes and adds can hide sources, so there may be none to find.
 *
 * <p>An instance serves one history, on one thread.
 */
final class Explainer {
  /** The graph takes memory in the square of this. */
  static final int MAX_TRANSACTIONS = 10_000;

  /** Stands for the initial state, where a source is expected. */
  private static final int INITIAL = -1;

  private final List<Candidate> nodes;
  private final List<Footprint> everyone;
  private final Keys keys;
  private final long[] initial;
  private final Precedence order;
  private final BitSet[] committedWriters;
  private @Nullable String proof;

  private Explainer(List<Candidate> nodes, List<Footprint> everyone, Keys keys, long[] initial) {
    this.nodes = nodes;
    this.everyone = everyone;
    this.keys = keys;
    this.initial = initial;
    order = new Precedence(nodes);
    committedWriters = new BitSet[keys.count()];
    for (int key = 0; key < keys.count(); key++) {
      committedWriters[key] = new BitSet();
      for (int i = 0; i < nodes.size(); i++) {
        Candidate node = nodes.get(i);
        committedWriters[key].set(
            i, node.part() == Candidate.Part.COMMITS && node.footprint().changes(key));
      }
    }
  }

  /** {@code everyone} includes those who are no candidates, to name the author of a dirty read. */
  static Optional<String> explain(
      List<Candidate> candidates, List<Footprint> everyone, Keys keys, long[] initial) {
    return candidates.size() > MAX_TRANSACTIONS
        ? Optional.empty()
        : Optional.ofNullable(new Explainer(candidates, everyone, keys, initial).prove());
  }

  private @Nullable String prove() {
    int known;
    do {
      known = order.edgeCount();
      for (int reader = 0; reader < nodes.size(); reader++) {
        if (nodes.get(reader).required()) {
          for (Footprint.Access input : nodes.get(reader).footprint().inputs) {
            if (proof == null) {
              examine(reader, input.key(), input.operand());
            }
          }
        }
      }
    } while (proof == null && order.edgeCount() > known);
    return proof;
  }

  private void examine(int reader, int key, long value) {
    int[] sources =
        IntStream.range(INITIAL, nodes.size())
            .filter(i -> i != reader)
            .filter(i -> i == INITIAL ? initial[key] == value : nodes.get(i).mayLeave(key, value))
            .toArray();
    String saw = name(reader) + " saw " + keys.describe(key, value);
    if (sources.length == 0) {
      proof = saw + ", which " + author(key, value) + details(reader);
      return;
    }
    BitSet before = order.before(reader, committedWriters[key]);
    if (sources.length > 1) {
      sources =
          IntStream.of(sources)
              .filter(
                  i ->
                      i == INITIAL
                          ? before.isEmpty()
                          : !order.precedes(reader, i) && !order.precedesAny(i, before))
              .toArray();
    }
    if (sources.length == 0) {
      StringBuilder text = new StringBuilder(saw);
      text.append(", but whoever left it so came later or was overwritten first");
      text.append(details(reader));
      before.stream()
          .filter(writer -> !order.precedesAny(writer, before))
          .forEach(last -> text.append("\n  a last writer before it:").append(details(last)));
      proof = text.toString();
    } else if (sources.length == 1) {
      follow(sources[0], reader, key, saw);
    }
  }

  private void follow(int source, int reader, int key, String saw) {
    if (source != INITIAL && !order.precedes(source, reader)) {
      force(source, reader, saw + ", which " + name(source) + " left");
    }
    for (int other : committedWriters[key].stream().toArray()) {
      if (other == source || other == reader) {
        continue;
      }
      boolean replaced = source == INITIAL || order.precedes(source, other);
      boolean hidden = source != INITIAL && order.precedes(other, reader);
      // If both hold, either edge closes a cycle. The one that rests on real time is the plainer.
      if (replaced && hidden) {
        replaced = order.endsBefore(source, other) || !order.endsBefore(other, reader);
      }
      if (replaced && !order.precedes(reader, other)) {
        force(reader, other, saw + ", which " + name(other) + " replaced");
      } else if (hidden && !order.precedes(other, source)) {
        force(other, source, "both wrote " + keys.name(key) + ", and after both " + saw);
      }
    }
  }

  private void force(int from, int to, String reason) {
    if (proof != null) {
      return;
    }
    List<Precedence.Edge> cycle = order.add(new Precedence.Edge(from, to, reason));
    if (!cycle.isEmpty()) {
      List<String> lines = new ArrayList<>(List.of("a cycle"));
      cycle.forEach(
          e -> lines.add("  " + name(e.from()) + " before " + name(e.to()) + ": " + e.reason()));
      StringBuilder text = new StringBuilder(String.join("\n", lines));
      cycle.forEach(edge -> text.append(details(edge.from())));
      proof = text.toString();
    }
  }

  private String author(int key, long value) {
    for (Footprint footprint : everyone) {
      if (footprint.everWrote(key, value)) {
        boolean replaced = !footprint.mayLeave(key, value);
        return footprint.transaction.name()
            + (replaced ? " wrote and then replaced" : " wrote but had not committed");
      }
    }
    return "nobody wrote";
  }

  private String name(int node) {
    return nodes.get(node).name();
  }

  private String details(int node) {
    return "\n    " + nodes.get(node).footprint().transaction;
  }
}
