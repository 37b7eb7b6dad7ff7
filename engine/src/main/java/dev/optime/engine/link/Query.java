package dev.optime.engine.link;

import dev.optime.Admin.DatabaseInfo;
import dev.optime.Admin.TableInfo;
import dev.optime.engine.entry.BranchId;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import dev.optime.wire.WireWriter;
import java.util.List;

/** What a link asks of the shard as a whole. It travels in a {@link Call}. */
public sealed interface Query extends Request.Internal {
  /** Wraps a query for stream 0. Answers come in any order, each with its call's tag. */
  record Call(long tag, Query query) implements Request.Internal {
    @Override
    public int opcode() {
      return Codes.CALL;
    }

    @Override
    public boolean onControlStream() {
      return true;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(tag);
      Fields.message(out, query);
    }
  }

  /** Is answered once all that the shard has logged is durable. */
  record Sync() implements Query {
    @Override
    public int opcode() {
      return Codes.SYNC;
    }
  }

  /** Creates a table, unless it exists with these codecs. */
  record Define(TableInfo table) implements Query {
    @Override
    public int opcode() {
      return Codes.DEFINE;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.string(table.name());
      out.string(table.keyCodec());
      out.string(table.valueCodec());
    }
  }

  /** Holds all commits back, and is answered with {@link LinkReply.Decided}. */
  record Freeze(boolean forBackup) implements Query {
    @Override
    public int opcode() {
      return Codes.FREEZE;
    }

    @Override
    public void writeBody(WireWriter out) {
      Fields.flag(out, forBackup);
    }
  }

  /**
   * Commits these branches, begins a snapshot on each of these streams, and ends the freeze. It
   * fails if the freeze did not last, or a snapshot cannot begin now.
   */
  record Thaw(List<BranchId> committed, List<Integer> streams) implements Query {
    @Override
    public int opcode() {
      return Codes.THAW;
    }

    @Override
    public void writeBody(WireWriter out) {
      Fields.list(out, committed, BranchId::write);
      Fields.numbers(out, streams);
    }
  }

  /** Commits a branch or rolls it back, if it is in doubt. The answer waits for the disk. */
  record Apply(BranchId id, boolean commit) implements Query {
    @Override
    public int opcode() {
      return Codes.APPLY;
    }

    @Override
    public void writeBody(WireWriter out) {
      id.write(out);
      Fields.flag(out, commit);
    }
  }

  /**
   * Asks a home shard about an orphan. {@code ABORTED} is final for a leader without a successor,
   * and {@code OK} means that the home will send its decision.
   */
  record Ask(BranchId id) implements Query {
    @Override
    public int opcode() {
      return Codes.ASK;
    }

    @Override
    public void writeBody(WireWriter out) {
      id.write(out);
    }
  }

  /** Is answered with {@link LinkReply.Waiting}. */
  record Waits() implements Query {
    @Override
    public int opcode() {
      return Codes.WAITS;
    }
  }

  /**
   * Tells which tenure of each shard the session is with. It comes before the session's first
   * request.
   */
  record Epochs(List<Long> ofShards) implements Query {
    @Override
    public int opcode() {
      return Codes.EPOCHS;
    }

    @Override
    public void writeBody(WireWriter out) {
      Fields.list(out, ofShards, (epoch, to) -> to.varint(epoch));
    }
  }

  /** Makes the shard's databases those of the first shard, unless it has seen a later version. */
  record Mirror(long version, List<DatabaseInfo> databases) implements Query {
    @Override
    public int opcode() {
      return Codes.MIRROR;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(version);
      Fields.message(out, new Reply.Databases(false, databases));
    }
  }
}
