package dev.optime.engine.cluster;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.util.Objects.requireNonNull;

import dev.optime.engine.log.Disk;
import dev.optime.wire.WireReader;
import dev.optime.wire.WireWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The members that a cluster is meant to have, from which follows where each shard belongs.
 *
 * @param version how many rosters the cluster has committed, or 0 for the one in the flags
 */
record Roster(long version, List<Member> members) {
  static final Roster NONE = new Roster(0, List.of());

  /** How many members keep each shard, if there are several shards. */
  private static final int REPLICAS = 3;

  static Roster read(WireReader in) {
    return new Roster(in.varint(), in.strings().stream().map(Member::parse).toList());
  }

  /** Returns the one that {@link #save} left in a file, or else {@code otherwise}. */
  static Roster load(Path file, Roster otherwise) throws IOException {
    return Files.exists(file) ? Mark.read(file).roster() : otherwise;
  }

  void save(Path file) throws IOException {
    Path draft = file.resolveSibling(file.getFileName() + ".new");
    Files.deleteIfExists(draft);
    new Mark(0, 0, this).write(draft);
    Files.move(draft, file, ATOMIC_MOVE);
    Disk.REAL.syncFolder(requireNonNull(file.getParent()));
  }

  void write(WireWriter out) {
    out.varint(version);
    out.strings(members.stream().map(Member::toString).toList());
  }

  /** Returns who should keep a shard. With several shards, the first of them should lead it. */
  List<Member> keepers(int shard, int shards) {
    if (shards == 1) {
      return members;
    }
    return IntStream.range(0, Math.min(REPLICAS, members.size()))
        .mapToObj(i -> members.get((shard + i) % members.size()))
        .toList();
  }

  @Nullable Member find(String id) {
    return members.stream().filter(each -> each.id().equals(id)).findAny().orElse(null);
  }

  Roster newer(Roster other) {
    return other.version > version ? other : this;
  }
}
