package dev.optime.engine.link;

import dev.optime.wire.Request;
import dev.optime.wire.WireWriter;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A step of the transaction's branch on one stream of a link. */
public sealed interface BranchRequest extends Request.Internal {
  @Override
  default boolean hasReply() {
    return opcode() >= Codes.CHECK;
  }

  /** Returns whether it is a step of the commit, after which the stream is idle. */
  default boolean commits() {
    return opcode() >= Codes.FINISH;
  }

  /** Begins the branch. */
  record Open(long serial, Request.Begin begin) implements BranchRequest {
    @Override
    public int opcode() {
      return Codes.OPEN;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(serial);
      Fields.message(out, begin);
    }
  }

  /** Says that the transaction has other branches too. */
  record Spread() implements BranchRequest {
    @Override
    public int opcode() {
      return Codes.SPREAD;
    }
  }

  /** Says that the client was shown the last scan's page only as far as this key. */
  @SuppressWarnings("ArrayRecordComponent") // Messages are passed on, never compared.
  record Trim(byte[] lastKey, boolean reverse) implements BranchRequest {
    @Override
    public int opcode() {
      return Codes.TRIM;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.bytes(lastKey);
      Fields.flag(out, reverse);
    }
  }

  /** Locks a table, and makes dropping it the work of the branch. */
  record Drop(String table) implements BranchRequest {
    @Override
    public int opcode() {
      return Codes.DROP;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.string(table);
    }
  }

  /**
   * A {@code FLUSH} that also fails unless all reads are true now, and perhaps waits for the disk.
   */
  record Check(boolean durable) implements BranchRequest {
    @Override
    public int opcode() {
      return Codes.CHECK;
    }

    @Override
    public void writeBody(WireWriter out) {
      Fields.flag(out, durable);
    }
  }

  /** Finds out whether the selected child can commit, and leaves it open or failed. */
  record TryChild() implements BranchRequest {
    @Override
    public int opcode() {
      return Codes.TRY_CHILD;
    }
  }

  /**
   * A {@code COMMIT} of the only branch, or of one with no writes anywhere. This and the next two
   * are answered with {@code TABLES}, and leave the branch open, if it writes tables that have no
   * codecs here yet.
   */
  record Finish(long number) implements BranchRequest {
    @Override
    public int opcode() {
      return Codes.FINISH;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(number);
    }
  }

  /**
   * Prepares the branch, which is then in doubt until {@code home} decides. The answer does not
   * wait for the disk.
   */
  record Promise(int home) implements BranchRequest {
    @Override
    public int opcode() {
      return Codes.PROMISE;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(home);
    }
  }

  /**
   * Prepares the last branch, and with the same record commits the whole.
   *
   * @param shards all that have a branch
   * @param xid if not null, the whole is only prepared under this id
   * @param settle whether the answer waits until every shard has applied it
   */
  record Decide(long number, List<Integer> shards, @Nullable String xid, boolean settle)
      implements BranchRequest {
    @Override
    public int opcode() {
      return Codes.DECIDE;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(number);
      Fields.numbers(out, shards);
      Fields.flag(out, xid != null);
      if (xid != null) {
        out.string(xid);
      }
      Fields.flag(out, settle);
    }
  }
}
