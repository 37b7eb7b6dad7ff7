package dev.optime.engine.transaction;

import dev.optime.engine.entry.BranchId;
import dev.optime.wire.Reply.Row;
import dev.optime.wire.WireReader;
import dev.optime.wire.WireWriter;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a branch in doubt is to the other shards. With the branch's holdings, it is one row.
 *
 * @param home the shard that decides
 * @param shards all that have a branch, if this is the home
 * @param xid what a client has prepared the whole as, if it has and this is the home
 * @param dropped the table that it drops, if it does
 */
record Ties(int home, List<Integer> shards, @Nullable String xid, @Nullable String dropped) {
  static Ties read(WireReader in) {
    return new Ties(in.varint31(), readShards(in), readName(in), readName(in));
  }

  void write(WireWriter out) {
    out.varint(home);
    writeShards(out, shards);
    out.string(Objects.requireNonNullElse(xid, ""));
    out.string(Objects.requireNonNullElse(dropped, ""));
  }

  static List<Integer> readShards(WireReader in) {
    return Stream.generate(in::varint31).limit(in.count()).toList();
  }

  static void writeShards(WireWriter out, List<Integer> shards) {
    out.varint(shards.size());
    shards.forEach(out::varint);
  }

  static byte[] key(BranchId id) {
    WireWriter key = new WireWriter();
    id.write(key);
    return PreparedRow.bytes(key);
  }

  static BranchId idOf(Row row) {
    return BranchId.read(new WireReader(row.key(), 0, row.key().length));
  }

  private static @Nullable String readName(WireReader in) {
    String name = in.string();
    return name.isEmpty() ? null : name;
  }
}
