package dev.optime.engine.link;

import dev.optime.engine.access.Origin;
import dev.optime.engine.access.Right;
import dev.optime.wire.Protocol;
import dev.optime.wire.Request;
import dev.optime.wire.WireException;
import dev.optime.wire.WireReader;
import dev.optime.wire.WireWriter;
import org.jspecify.annotations.Nullable;

/**
 * Opens a link, in place of {@code HELLO}.
 *
 * @param ticket shows that it comes from a member
 * @param hello the client's, with its password only for the first shard
 * @param session the id that the first shard gave the session, or 0 for a new one
 * @param right the client's right on its database if the sender vouches for that, or null for a
 *     login
 */
public record Join(
    int shard,
    String ticket,
    Request.Hello hello,
    Origin origin,
    long session,
    @Nullable Right right)
    implements Request.Internal {
  /** The first byte of its frame. */
  public static final int OPCODE = Codes.JOIN;

  /**
   * How long each end of a link bears the other's silence. It bounds what a frozen member holds up.
   */
  public static final int SILENCE_MILLIS = 2500;

  /** How often each end shows that it is there. */
  public static final int HEARTBEAT_MILLIS = SILENCE_MILLIS / 5;

  private static final int VERSION = 1;

  /** Returns a request that needs no login. */
  public static Join vouched(int shard, String database, String user, long session, Right right) {
    Request.Hello hello =
        new Request.Hello(
            Protocol.VERSION, Protocol.VERSION, Protocol.LOGIN, database, 0, user, "");
    return new Join(shard, "", hello, Origin.LOCAL, session, right);
  }

  static Join read(WireReader in) {
    int shard = in.varint31();
    if (in.u8() != VERSION) {
      throw new WireException("the member runs an Optime that this one cannot work with");
    }
    String ticket = in.string();
    Origin origin = new Origin(in.string(), Fields.flag(in));
    long session = in.u64();
    Right right = Fields.flag(in) ? Fields.right(in) : null;
    return new Join(
        shard,
        ticket,
        Fields.expect(Request.Hello.class, Request.read(in.u8(), in)),
        origin,
        session,
        right);
  }

  /** Returns it with the ticket of the member that it goes to. */
  public Join with(String membersTicket) {
    return new Join(shard, membersTicket, hello, origin, session, right);
  }

  @Override
  public int opcode() {
    return OPCODE;
  }

  @Override
  public boolean onControlStream() {
    return true;
  }

  @Override
  public void writeBody(WireWriter out) {
    out.varint(shard);
    out.u8(VERSION);
    out.string(ticket);
    out.string(origin.address());
    Fields.flag(out, origin.confidential());
    out.u64(session);
    Fields.flag(out, right != null);
    if (right != null) {
      out.string(right.word());
    }
    Fields.message(out, hello);
  }

  /** Leaves the ticket out. */
  @Override
  public String toString() {
    return "Join[shard=" + shard + ", " + hello + "]";
  }
}
