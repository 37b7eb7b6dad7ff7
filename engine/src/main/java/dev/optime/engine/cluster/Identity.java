package dev.optime.engine.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.optime.engine.store.MemberFolder;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.stream.Collectors;
import org.apache.ratis.protocol.RaftGroupId;

/** Which cluster a member belongs to. It never changes, and names the cluster's Raft groups. */
record Identity(long cluster, int shards) {
  /** Returns the identity that all founders work out alike from their flags. */
  static Identity foundedBy(List<Member> founders, int shards) {
    String list = founders.stream().map(Member::toString).collect(Collectors.joining(","));
    return new Identity(
        UUID.nameUUIDFromBytes(list.getBytes(UTF_8)).getMostSignificantBits(), shards);
  }

  RaftGroupId group(int shard) {
    return RaftGroupId.valueOf(new UUID(cluster, shard));
  }

  /** Returns where Ratis keeps a shard's log and snapshot. */
  Path folder(MemberFolder member, int shard) {
    return member.raft().resolve(group(shard).getUuid().toString());
  }

  static int shardOf(RaftGroupId group) {
    return (int) group.getUuid().getLeastSignificantBits();
  }
}
