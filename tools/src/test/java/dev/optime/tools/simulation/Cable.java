package dev.optime.tools.simulation;

import dev.optime.engine.link.Join;
import dev.optime.engine.link.LinkCodec;
import dev.optime.engine.link.LinkReply;
import dev.optime.engine.link.Query;
import dev.optime.engine.session.Peer;
import dev.optime.engine.session.Session;
import dev.optime.engine.shard.Wire;
import dev.optime.tools.simulation.Network.Leg;
import dev.optime.tools.simulation.Pipe.Frame;
import dev.optime.wire.FrameReader;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Map;

/**
 * The socket of a link, from a router or an agent to a shard. Its two ends keep the heartbeats and
 * the silence limit of the real ones.
 */
final class Cable {
  private static final int WELCOME_MILLIS = 2 * Join.SILENCE_MILLIS;

  /** A refusal takes time, or whoever dials again at once would keep the clock from moving. */
  private static final int REFUSAL_MILLIS = 200;

  final int shard;
  final Station origin;

  private final Network network;
  private final Pipe requests;
  private final Pipe replies;
  private final NearEnd near;

  /** Null if nobody was listening. */
  private final FarEnd far;

  private long session;

  /** Dials {@code leader}, which is null while the shard has none. */
  Cable(Network network, Station origin, Leader leader, Join join, Wire.Listener listener) {
    this.network = network;
    this.origin = origin;
    this.shard = join.shard();
    near = new NearEnd(listener);
    far = leader == null ? null : new FarEnd(leader);
    replies = network.pipe(near::arrive);
    requests = network.pipe(far == null ? frame -> {} : far::arrive);
    if (far == null) {
      replies.hold(REFUSAL_MILLIS);
      replies.put(Pipe.END);
    }
    near.send(Protocol.CONTROL_STREAM, join);
  }

  Wire wire() {
    return near;
  }

  /** Returns the id of its session, once it has been welcomed. */
  long session() {
    return session;
  }

  boolean leadsTo(Leader leader) {
    return far != null && far.leader == leader;
  }

  /** Breaks both directions, each in its own way. */
  void cut() {
    sever(requests);
    sever(replies);
  }

  void delay(boolean ofRequests, int millis) {
    (ofRequests ? requests : replies).hold(millis);
  }

  void wake() {
    requests.wake();
    replies.wake();
  }

  boolean sound() {
    return requests.sound() && replies.sound();
  }

  boolean closed() {
    return near.closed && (far == null || far.closed);
  }

  private void sever(Pipe pipe) {
    for (int lost = pipe.sever(); lost > 0; lost--) {
      network.tally.count(pipe == requests ? "lost request" : "lost reply");
    }
  }

  private static Request subject(Request request) {
    return request instanceof Query.Call call ? call.query() : request;
  }

  private final class NearEnd implements Wire, Station.End {
    private final Listener listener;
    private final ArrayDeque<Frame> unread = new ArrayDeque<>();
    private boolean welcomed;
    private boolean listening = true;
    private boolean closed;
    private long heardMillis = origin.nowMillis();
    private long pingedMillis;

    NearEnd(Listener listener) {
      this.listener = listener;
      origin.ends.add(this);
    }

    @Override
    public void send(int stream, Request request) {
      if (!closed) {
        Frame frame = Frame.of(stream, request, subject(request));
        network.saw(Leg.SENT, Cable.this, stream, frame.about());
        requests.put(frame);
        if (network.repeats(frame.about())) {
          requests.put(frame);
        }
      }
    }

    @Override
    public boolean writable() {
      return true;
    }

    @Override
    public void listen(boolean wanted) {
      listening = wanted;
      origin.lane.post(this::read);
    }

    @Override
    public void close() {
      closed = true;
      origin.ends.remove(this);
      requests.put(Pipe.END);
    }

    @Override
    public void tick() {
      long now = origin.nowMillis();
      heardMillis = listening ? heardMillis : now;
      if (now - heardMillis > (welcomed ? Join.SILENCE_MILLIS : WELCOME_MILLIS)) {
        network.tally.count("silent shard");
        lose();
      } else if (welcomed && now - pingedMillis >= Join.HEARTBEAT_MILLIS) {
        pingedMillis = now;
        send(Protocol.CONTROL_STREAM, new Request.Ping());
      }
    }

    @Override
    public void died() {
      sever(requests);
      close();
    }

    void arrive(Frame frame) {
      origin.lane.post(
          () -> {
            unread.add(frame);
            read();
          });
    }

    private void read() {
      while (listening && !closed && !unread.isEmpty()) {
        heardMillis = origin.nowMillis();
        Frame frame = unread.remove();
        if (frame.isEnd()) {
          lose();
          return;
        }
        FrameReader in = frame.open();
        Reply reply = in.decode(LinkCodec::reply);
        if (reply instanceof Reply.Welcome welcome) {
          welcomed = true;
          session = welcome.session();
        }
        network.saw(Leg.HEARD, Cable.this, in.stream(), frame.about());
        listener.received(in.stream(), reply);
      }
    }

    private void lose() {
      if (!closed) {
        close();
        listener.lost();
      }
    }
  }

  private final class FarEnd implements Peer, Station.End {
    private final Leader leader;
    private final Station station;
    private final ArrayDeque<Frame> unread = new ArrayDeque<>();

    /** The requests that await a reply, by stream, and the queries, by tag. */
    private final Map<Integer, ArrayDeque<Request>> asked = new HashMap<>();

    private final Map<Long, Request> called = new HashMap<>();
    private Session served;
    private boolean closed;
    private long heardMillis;

    FarEnd(Leader leader) {
      this.leader = leader;
      station = network.dice.anyOf(leader.stations);
      station.ends.add(this);
      heardMillis = station.nowMillis();
    }

    @Override
    public void send(int stream, Reply reply) {
      if (closed) {
        return;
      }
      Request answered = null;
      Reply verdict = reply;
      if (reply instanceof LinkReply.Answer answer) {
        answered = called.remove(answer.tag());
        verdict = answer.reply();
      } else if (stream != Protocol.CONTROL_STREAM) {
        answered = asked.get(stream).remove();
      }
      if (answered instanceof Query.Thaw && verdict instanceof Reply.Failure) {
        network.tally.count("void freeze");
      }
      Frame frame = Frame.of(stream, reply, verdict instanceof Reply.Ok ? answered : null);
      network.saw(Leg.GRANTED, Cable.this, stream, frame.about());
      replies.put(frame);
    }

    @Override
    public boolean writable() {
      return true;
    }

    @Override
    public void resumeInput() {
      station.lane.post(this::read);
    }

    @Override
    public void close() {
      if (!closed) {
        closed = true;
        station.ends.remove(this);
        replies.put(Pipe.END);
        if (served != null) {
          station.lane.post(served::end);
        }
      }
    }

    @Override
    public void tick() {
      if (served != null && !closed) {
        served.tick();
        heardMillis = served.wantsInput() ? heardMillis : station.nowMillis();
      }
      if (station.nowMillis() - heardMillis > Join.SILENCE_MILLIS) {
        network.tally.count("silent caller");
        close();
      }
    }

    @Override
    public void died() {
      sever(replies);
      close();
    }

    void arrive(Frame frame) {
      station.lane.post(
          () -> {
            unread.add(frame);
            read();
          });
    }

    private void read() {
      while (!closed && !unread.isEmpty() && (served == null || served.wantsInput())) {
        heardMillis = station.nowMillis();
        Frame frame = unread.remove();
        if (frame.isEnd()) {
          close();
        } else {
          dispatch(frame);
        }
      }
    }

    private void dispatch(Frame frame) {
      FrameReader in = frame.open();
      Request request = in.decode(LinkCodec::request);
      if (request instanceof Join join) {
        leader.greet(station, join, this, opened -> served = opened);
        return;
      }
      if (request instanceof Query.Call call) {
        called.put(call.tag(), frame.about());
      } else if (in.stream() != Protocol.CONTROL_STREAM && request.hasReply()) {
        asked.computeIfAbsent(in.stream(), unused -> new ArrayDeque<>()).add(frame.about());
      }
      if (near.closed && !(request instanceof Request.Ping)) {
        network.tally.count("late request");
      }
      network.saw(Leg.ARRIVED, Cable.this, in.stream(), frame.about());
      served.receive(in.stream(), request, in.frameBytes());
    }
  }
}
