package dev.optime.tools.simulation;

import dev.optime.engine.access.Right;
import dev.optime.engine.link.Join;
import dev.optime.engine.link.LinkReply;
import dev.optime.engine.link.Query;
import dev.optime.engine.shard.Wire;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntFunction;

/** The cables of a cluster, and the ways in which they lose, delay and repeat messages. */
final class Network {
  /** The way of a request and of its reply, unless that is a refusal. */
  enum Leg {
    SENT,
    ARRIVED,
    GRANTED,
    HEARD
  }

  /** Sees the same object on each leg. A query comes without its call. */
  interface Onlooker {
    void saw(Leg leg, Cable cable, int stream, Request request);
  }

  private record Sent(int shard, Query query) {}

  final Dice dice;
  final Tally tally;
  final List<Onlooker> onlookers = new ArrayList<>();

  private final Agenda agenda;
  private final IntFunction<Leader> directory;
  private final int repeatedPercent;
  private final Station echoes;
  private final List<Cable> cables = new ArrayList<>();
  private final List<Sent> mirrors = new ArrayList<>();
  private final List<Sent> verdicts = new ArrayList<>();

  /** The true time, which no member knows. */
  private long nowMillis;

  /** The {@code directory} says where a call to a shard ends up, or gives null. */
  Network(Agenda agenda, IntFunction<Leader> directory, Tally tally) {
    this.agenda = agenda;
    this.directory = directory;
    this.tally = tally;
    dice = new Dice(agenda.random());
    repeatedPercent = dice.any(0, 0, 30);
    echoes = new Station(agenda.strand()::post, this::nowMillis);
  }

  Wire.Dialer dialer(Station origin) {
    return (join, listener) -> {
      Cable cable = new Cable(this, origin, directory.apply(join.shard()), join, listener);
      cables.add(cable);
      return cable.wire();
    };
  }

  long nowMillis() {
    return nowMillis;
  }

  void pass(int millis) {
    nowMillis += millis;
    cables.removeIf(Cable::closed);
    cables.forEach(Cable::wake);
    echoes.tick();
  }

  /** Returns whether no fault is still at work. */
  boolean calm() {
    return echoes.ends.isEmpty() && cables.stream().allMatch(each -> each.closed() || each.sound());
  }

  void cut() {
    withAnyCable(Cable::cut);
  }

  /** Holds the frames of one cable, in one direction, for one of these times. */
  void delay(int... millis) {
    withAnyCable(cable -> cable.delay(dice.oneIn(2), dice.any(millis)));
  }

  /** Holds up all who deal with one leader, so that others can overtake them. */
  void delayRequestsTo(Leader leader, int millis) {
    cables.stream()
        .filter(cable -> cable.leadsTo(leader))
        .forEach(cable -> cable.delay(true, millis));
  }

  /** Delivers a query again, however long ago it was first sent. */
  void echo() {
    List<Sent> past = dice.oneIn(2) ? mirrors : verdicts;
    if (!past.isEmpty()) {
      new Echo(dice.anyOf(past));
    }
  }

  Pipe pipe(Consumer<Pipe.Frame> receiver) {
    return new Pipe(agenda, this::nowMillis, receiver);
  }

  /** Returns whether to deliver a request twice. Only those that agents send can be. */
  boolean repeats(Request request) {
    boolean repeated =
        (request instanceof Query.Waits || request instanceof Query.Mirror || isVerdict(request))
            && dice.random().nextInt(100) < repeatedPercent;
    if (repeated) {
      tally.count("repeated query");
    }
    return repeated;
  }

  void saw(Leg leg, Cable cable, int stream, Request request) {
    if (request == null) {
      return;
    }
    agenda.note(request.opcode());
    if (leg == Leg.SENT
        && cable.origin != echoes
        && (request instanceof Query.Mirror || isVerdict(request))) {
      (isVerdict(request) ? verdicts : mirrors).add(new Sent(cable.shard, (Query) request));
    }
    for (Onlooker onlooker : onlookers) {
      onlooker.saw(leg, cable, stream, request);
    }
  }

  private static boolean isVerdict(Request request) {
    return request instanceof Query.Apply || request instanceof Query.Ask;
  }

  private void withAnyCable(Consumer<Cable> fault) {
    cables.removeIf(Cable::closed);
    if (!cables.isEmpty()) {
      fault.accept(dice.anyOf(cables));
    }
  }

  /** A link that carries one old query. */
  private final class Echo implements Wire.Listener {
    private final Query query;
    private final Wire wire;

    Echo(Sent sent) {
      query = sent.query;
      wire =
          dialer(echoes)
              .dial(Join.vouched(sent.shard, Protocol.DEFAULT_DATABASE, "", 0, Right.ADMIN), this);
    }

    @Override
    public void received(int stream, Reply reply) {
      if (reply instanceof Reply.Welcome) {
        wire.send(Protocol.CONTROL_STREAM, new Query.Call(1, query));
      } else if (reply instanceof LinkReply.Answer) {
        tally.count("stale " + query.getClass().getSimpleName());
        wire.close();
      }
    }

    @Override
    public void drained() {}

    @Override
    public void lost() {}
  }
}
