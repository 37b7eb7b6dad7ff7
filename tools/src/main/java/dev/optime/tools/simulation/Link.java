package dev.optime.tools.simulation;

import static java.util.Objects.requireNonNull;

import dev.optime.engine.entry.Lane;
import dev.optime.engine.session.Conversation;
import dev.optime.engine.session.Peer;
import dev.optime.tools.simulation.Agenda.Strand;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import dev.optime.wire.WireWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.ToIntFunction;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** A socket: two strands of frames between a client and its session. */
final class Link {
  /** Frames are not encoded on their way in, and count as this long in the session's queues. */
  private static final int FRAME_BYTES = 16;

  private final Agenda agenda;
  private final Lane lane;
  private final Strand requests;
  private final Strand replies;
  private final List<String> tables;
  private final Runnable welcomed;
  private final Runnable closed;
  private final List<Caller> callers = new ArrayList<>();
  private final WireWriter encoded = new WireWriter();
  private @Nullable Conversation session;
  private long sessionId;
  private boolean cut;
  private boolean hungUp;
  private boolean stalled;

  /** The client hears by {@code closed} that the server has hung up. */
  Link(
      Agenda agenda,
      Lane lane,
      BiFunction<Request.Hello, Peer, Conversation> server,
      List<String> tables,
      Runnable welcomed,
      Runnable closed) {
    this.agenda = agenda;
    this.lane = lane;
    this.closed = closed;
    this.tables = tables;
    this.welcomed = welcomed;
    requests = agenda.strand();
    replies = agenda.strand();
    Request.Hello hello =
        new Request.Hello(Protocol.VERSION, Protocol.VERSION, 0, Protocol.DEFAULT_DATABASE, 0);
    toServer(() -> session = server.apply(hello, new ServerEnd()));
  }

  /** Takes a new stream. {@code tableOf} is given a key, or a scan's lower bound. */
  Caller caller(ToIntFunction<String> tableOf) {
    Caller caller = new Caller(this, callers.size() + 1, tableOf);
    callers.add(caller);
    return caller;
  }

  /** Breaks it. The client knows at once; the server may first get what is under way. */
  void cut() {
    cut = true;
    replies.clear();
    if (agenda.random().nextBoolean()) {
      requests.clear();
    } else {
      requests.slowDown(); // So that a commit can arrive after its client has come back.
    }
    toServer(
        () -> {
          if (session != null) {
            session.end();
          }
        });
  }

  /** Leaves the server without room for replies for a while. */
  void stall() {
    if (session != null && !stalled) {
      Conversation held = session;
      stalled = true;
      agenda.strand().post(() -> lane.post(() -> unstall(held)));
    }
  }

  /** Ends it from the server's side, after the replies that are under way or instead of them. */
  void hangUp(boolean losingReplies) {
    if (!cut && !hungUp) {
      hungUp = true;
      if (losingReplies) {
        replies.clear();
      }
      replies.post(closed);
    }
  }

  long sessionId() {
    return sessionId;
  }

  void send(int stream, Request request) {
    toServer(
        () -> {
          // A session that a RESOLVE has closed reads no more.
          if (requireNonNull(session).wantsInput()) {
            session.receive(stream, request, FRAME_BYTES);
          }
        });
  }

  private void unstall(Conversation held) {
    stalled = false;
    held.drained();
  }

  private void toServer(Runnable arrival) {
    requests.post(() -> lane.post(arrival));
  }

  private void receive(int stream, Reply reply) {
    if (reply instanceof Reply.Welcome welcome) {
      sessionId = welcome.session();
      for (int handle = 0; handle < tables.size(); handle++) {
        send(stream, new Request.Bind(handle, tables.get(handle), "string", Protocol.LONG_CODEC));
      }
      welcomed.run();
    } else if (!(reply instanceof Reply.Redirect)) {
      callers.get(stream - 1).receive(reply);
    }
  }

  private final class ServerEnd implements Peer {
    @Override
    public void send(int stream, Reply reply) {
      encoded.clear();
      reply.writeBody(encoded);
      CRC32C checksum = new CRC32C();
      checksum.update(encoded.array(), 0, encoded.size());
      agenda.note(checksum.getValue());
      if (!cut && !hungUp) {
        replies.post(() -> receive(stream, reply));
      }
    }

    @Override
    public boolean writable() {
      return !stalled;
    }

    @Override
    public void resumeInput() {}

    @Override
    public void close() {
      hangUp(false);
    }
  }
}
