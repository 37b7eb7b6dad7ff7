package dev.optime.engine.link;

import dev.optime.Admin.TableInfo;
import dev.optime.engine.entry.BranchId;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import dev.optime.wire.WireException;
import dev.optime.wire.WireReader;

/** Decodes the frames of a link: its own messages, and the public ones. */
public final class LinkCodec {
  private LinkCodec() {}

  /** Decodes the body of a request. */
  public static Request request(int opcode, WireReader in) {
    return switch (opcode) {
      case Codes.JOIN -> Join.read(in);
      case Codes.CALL -> new Query.Call(in.varint(), query(in.u8(), in));
      case Codes.OPEN ->
          new BranchRequest.Open(
              in.varint(), Fields.expect(Request.Begin.class, Request.read(in.u8(), in)));
      case Codes.SPREAD -> new BranchRequest.Spread();
      case Codes.TRIM -> new BranchRequest.Trim(in.bytes(), Fields.flag(in));
      case Codes.DROP -> new BranchRequest.Drop(in.string());
      case Codes.CHECK -> new BranchRequest.Check(Fields.flag(in));
      case Codes.TRY_CHILD -> new BranchRequest.TryChild();
      case Codes.FINISH -> new BranchRequest.Finish(in.varint());
      case Codes.PROMISE -> new BranchRequest.Promise(in.varint31());
      case Codes.DECIDE ->
          new BranchRequest.Decide(
              in.varint(),
              Fields.list(in, WireReader::varint31),
              Fields.flag(in) ? in.string() : null,
              Fields.flag(in));
      default -> Request.read(opcode, in);
    };
  }

  /** Decodes the body of a reply. */
  public static Reply reply(int opcode, WireReader in) {
    return switch (opcode) {
      case Codes.ADMITTED -> new LinkReply.Admitted(Fields.right(in), in.varint());
      case Codes.ANSWER -> new LinkReply.Answer(in.varint(), answer(in.u8(), in));
      case Codes.ABORTED ->
          new LinkReply.Aborted(
              in.varint31(), in.varint(), Fields.expect(Failure.class, Reply.read(in.u8(), in)));
      default -> Reply.read(opcode, in);
    };
  }

  private static Query query(int opcode, WireReader in) {
    return switch (opcode) {
      case Codes.SYNC -> new Query.Sync();
      case Codes.DEFINE -> new Query.Define(new TableInfo(in.string(), in.string(), in.string()));
      case Codes.FREEZE -> new Query.Freeze(Fields.flag(in));
      case Codes.THAW ->
          new Query.Thaw(Fields.list(in, BranchId::read), Fields.list(in, WireReader::varint31));
      case Codes.APPLY -> new Query.Apply(BranchId.read(in), Fields.flag(in));
      case Codes.ASK -> new Query.Ask(BranchId.read(in));
      case Codes.EPOCHS -> new Query.Epochs(Fields.list(in, WireReader::varint));
      case Codes.WAITS -> new Query.Waits();
      case Codes.MIRROR ->
          new Query.Mirror(
              in.varint(),
              Fields.expect(Reply.Databases.class, Reply.read(in.u8(), in)).databases());
      default -> throw new WireException("unknown query 0x" + Integer.toHexString(opcode));
    };
  }

  private static Reply answer(int opcode, WireReader in) {
    return switch (opcode) {
      case Codes.DECIDED -> new LinkReply.Decided(Fields.list(in, BranchId::read));
      case Codes.WAITING -> new LinkReply.Waiting(Fields.list(in, LinkReply.Wait::read));
      default -> Reply.read(opcode, in);
    };
  }
}
