package dev.optime.engine.cluster;

import static java.util.Objects.requireNonNull;

import dev.optime.engine.cluster.Node.Venue;
import dev.optime.engine.cluster.Report.Part;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The cluster as one member sees it at one moment.
 *
 * @param reports its own, and those of the reachable members of the same cluster
 */
record Survey(Roster roster, int shards, List<Report> reports) {
  @Nullable Report report(String member) {
    return reports.stream().filter(each -> each.member().equals(member)).findAny().orElse(null);
  }

  /** Returns a member's part in a shard, or null if it has none or is unreachable. */
  @Nullable Part part(String member, int shard) {
    Report report = report(member);
    return report == null ? null : report.part(shard);
  }

  /** Returns who serves a shard. Of two that say so, one has not heard of the later term yet. */
  @Nullable String leader(int shard) {
    String leader = null;
    long term = -1;
    for (Report report : reports) {
      Part part = report.part(shard);
      if (part != null && part.serving() && part.term() > term) {
        leader = report.member();
        term = part.term();
      }
    }
    return leader;
  }

  @Nullable Part leadingPart(int shard) {
    String leader = leader(shard);
    return leader == null ? null : part(leader, shard);
  }

  /** Returns the ids of those who should keep a shard. */
  List<String> keepers(int shard) {
    return roster.keepers(shard, shards).stream().map(Member::id).toList();
  }

  /** Returns whether most of these members are reachable. */
  boolean hasMajority(Collection<String> members) {
    return 2 * members.stream().filter(member -> report(member) != null).count() > members.size();
  }

  /**
   * Returns the one of {@code members} with the longest log of a shard, other than {@code self}.
   */
  @Nullable String successor(int shard, Collection<String> members, String self) {
    return members.stream()
        .filter(member -> !member.equals(self) && part(member, shard) != null)
        .max(Comparator.comparingLong(member -> requireNonNull(part(member, shard)).nextIndex()))
        .orElse(null);
  }

  /** Returns where each shard is served. Names are resolved here, so that no event loop has to. */
  Map<Integer, Venue> venues(Node.Setup setup) {
    Map<Integer, Venue> found = new HashMap<>();
    for (int shard = 0; shard < shards; shard++) {
      String id = leader(shard);
      Report report = id == null ? null : report(id);
      if (report != null) {
        Member member = report.self();
        InetAddress own = setup.peerAddress().getAddress();
        InetSocketAddress socket =
            member.equals(setup.self()) && !own.isAnyLocalAddress()
                ? new InetSocketAddress(own, member.port())
                : new InetSocketAddress(member.host(), member.port());
        if (!socket.isUnresolved()) {
          found.put(shard, new Venue(socket, member.host(), report.ticket()));
        }
      }
    }
    return found;
  }
}
