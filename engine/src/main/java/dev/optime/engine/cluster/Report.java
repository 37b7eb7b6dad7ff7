package dev.optime.engine.cluster;

import dev.optime.wire.WireException;
import dev.optime.wire.WireReader;
import dev.optime.wire.WireWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.ratis.server.RaftConfiguration;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.raftlog.RaftLog;
import org.jspecify.annotations.Nullable;

/**
 * What one member says of itself. It is sent between members, and never stored.
 *
 * @param identity null until it has founded or joined a cluster
 */
record Report(
    Member self, String ticket, @Nullable Identity identity, Roster roster, List<Part> parts) {
  private static final int VERSION = 1;

  /**
   * Its part in one shard.
   *
   * @param serving whether it leads, and has an engine
   * @param nextIndex the length of its log
   * @param keepers the members of its configuration
   * @param keepersIndex the entry that has that configuration
   * @param settled whether that is committed, and no change is under way
   */
  record Part(
      int shard,
      boolean serving,
      long term,
      long nextIndex,
      List<String> keepers,
      long keepersIndex,
      boolean settled) {}

  String member() {
    return self.id();
  }

  /** Leaves the ticket out. */
  @Override
  public String toString() {
    return "Report[" + self + "]";
  }

  static Part of(Shard shard) {
    RaftServer.Division division = shard.group().division;
    RaftConfiguration configuration = division.getRaftConf();
    RaftLog log = division.getRaftLog();
    return new Part(
        shard.number,
        shard.serving(),
        division.getInfo().getCurrentTerm(),
        nextIndex(division),
        configuration.getAllPeers().stream()
            .map(peer -> Member.idOf(peer.getId()))
            .sorted()
            .toList(),
        configuration.getLogEntryIndex(),
        configuration.getPreviousPeers().isEmpty()
            && configuration.getLogEntryIndex() <= log.getLastCommittedIndex());
  }

  private static long nextIndex(RaftServer.Division division) {
    try {
      return division.getRaftLog().getNextIndex();
    } catch (IllegalStateException closed) {
      return division.getInfo().getLastAppliedIndex() + 1; // Ratis may close a group at any time.
    }
  }

  @Nullable Part part(int shard) {
    return parts.stream().filter(part -> part.shard == shard).findAny().orElse(null);
  }

  static Report decode(byte[] bytes) {
    WireReader in = new WireReader(bytes, 0, bytes.length);
    if (in.u8() != VERSION) {
      throw new WireException("the member runs an Optime that this one cannot work with");
    }
    Member self = Member.parse(in.string());
    String ticket = in.string();
    Identity identity = in.u8() == 0 ? null : new Identity(in.u64(), in.varint31());
    Roster roster = Roster.read(in);
    List<Part> parts = new ArrayList<>();
    for (int left = in.count(); left > 0; left--) {
      parts.add(
          new Part(
              in.varint31(),
              in.u8() != 0,
              in.varint(),
              in.varint(),
              in.strings(),
              in.signed(),
              in.u8() != 0));
    }
    return new Report(
        self, ticket, identity, roster, parts); // A later release may add more after this.
  }

  byte[] encode() {
    WireWriter out = new WireWriter();
    out.u8(VERSION);
    out.string(self.toString());
    out.string(ticket);
    out.u8(identity == null ? 0 : 1);
    if (identity != null) {
      out.u64(identity.cluster());
      out.varint(identity.shards());
    }
    roster.write(out);
    out.varint(parts.size());
    for (Part part : parts) {
      out.varint(part.shard);
      out.u8(part.serving ? 1 : 0);
      out.varint(part.term);
      out.varint(part.nextIndex);
      out.strings(part.keepers);
      out.signed(part.keepersIndex);
      out.u8(part.settled ? 1 : 0);
    }
    return Arrays.copyOf(out.array(), out.size());
  }
}
