package dev.optime.engine.link;

import dev.optime.engine.access.Right;
import dev.optime.engine.entry.BranchId;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Reply.Place;
import dev.optime.wire.WireReader;
import dev.optime.wire.WireWriter;
import java.util.List;

/** What a shard sends on stream 0 of a link, besides the public replies. */
public sealed interface LinkReply extends Reply.Internal {

  /**
   * Comes just before {@code WELCOME}, with the client's right on its database and the tenure's
   * epoch.
   */
  record Admitted(Right right, long epoch) implements LinkReply {
    @Override
    public int opcode() {
      return Codes.ADMITTED;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.string(right.word());
      out.varint(epoch);
    }
  }

  /** Answers the call with that tag. */
  record Answer(long tag, Reply reply) implements LinkReply {
    @Override
    public int opcode() {
      return Codes.ANSWER;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(tag);
      Fields.message(out, reply);
    }
  }

  /** A branch has failed while no reply was due, so the others need not hold their locks. */
  record Aborted(int stream, long serial, Failure reason) implements LinkReply {
    @Override
    public int opcode() {
      return Codes.ABORTED;
    }

    @Override
    public void writeBody(WireWriter out) {
      out.varint(stream);
      out.varint(serial);
      Fields.message(out, reason);
    }
  }

  /** The commits that this shard has decided, and that some branch may not have applied yet. */
  record Decided(List<BranchId> committed) implements LinkReply {
    @Override
    public int opcode() {
      return Codes.DECIDED;
    }

    @Override
    public void writeBody(WireWriter out) {
      Fields.list(out, committed, BranchId::write);
    }
  }

  /** The shard's part of the wait-for graph. */
  record Waiting(List<Wait> waits) implements LinkReply {
    @Override
    public int opcode() {
      return Codes.WAITING;
    }

    @Override
    public void writeBody(WireWriter out) {
      Fields.list(out, waits, Wait::write);
    }
  }

  /** One transaction that waits for others, at a place that {@code text} names for people. */
  record Wait(BranchId waiter, int losses, List<BranchId> blockers, Place place, String text) {
    static Wait read(WireReader in) {
      return new Wait(
          BranchId.read(in),
          in.varint31(),
          Fields.list(in, BranchId::read),
          new Place(in.string(), in.bytes()),
          in.string());
    }

    private void write(WireWriter out) {
      waiter.write(out);
      out.varint(losses);
      Fields.list(out, blockers, BranchId::write);
      out.string(place.table());
      out.bytes(place.key());
      out.string(text);
    }
  }
}
