package dev.optime.engine.entry;

import dev.optime.wire.WireReader;
import dev.optime.wire.WireWriter;

/**
 * Names a transaction of a sharded cluster, alike on every shard where it has a branch.
 *
 * @param serial counts the transactions of that session
 */
public record BranchId(long session, long serial) implements Comparable<BranchId> {
  /** Reverses {@link #write}. */
  public static BranchId read(WireReader in) {
    return new BranchId(in.u64(), in.varint());
  }

  /** Writes it as a {@code u64} and a {@code varint64}. */
  public void write(WireWriter out) {
    out.u64(session);
    out.varint(serial);
  }

  @Override
  public int compareTo(BranchId other) {
    int order = Long.compare(session, other.session);
    return order != 0 ? order : Long.compare(serial, other.serial);
  }
}
