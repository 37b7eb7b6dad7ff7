package dev.optime.tools.simulation;

import dev.optime.engine.entry.BranchId;
import dev.optime.engine.link.BranchRequest;
import dev.optime.engine.link.Query;
import dev.optime.engine.session.Residue;
import dev.optime.tools.simulation.Network.Leg;
import dev.optime.wire.Request;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Follows each commit across shards on the wire, and crashes one of its parties at a given step.
 */
final class Ambush implements Network.Onlooker {
  /**
   * Each of the commit's four requests is sent, arrives, is granted, and is heard to be. Between
   * two of these the home logs its decision, which no message shows.
   */
  enum Step {
    PROMISE_SENT,
    PROMISE_ARRIVED,
    PROMISE_GRANTED,
    PROMISE_HEARD,
    SYNC_SENT,
    SYNC_ARRIVED,
    SYNC_GRANTED,
    SYNC_HEARD,
    DECIDE_SENT,
    DECIDE_ARRIVED,
    DECIDE_LOGGED,
    DECIDE_GRANTED,
    DECIDE_HEARD,
    APPLY_SENT,
    APPLY_ARRIVED,
    APPLY_GRANTED,
    APPLY_HEARD
  }

  enum Victim {
    ROUTER,
    HOME,
    PARTICIPANT
  }

  record Point(Victim victim, Step step) {
    static final List<Point> ALL =
        Stream.of(Victim.values())
            .flatMap(victim -> Stream.of(Step.values()).map(step -> new Point(victim, step)))
            .toList();

    @Override
    public String toString() {
      return victim + " dies at " + step;
    }
  }

  private record Commit(BranchId id, Station router, int home, List<Integer> participants) {}

  private record Channel(Cable cable, int stream) {}

  private final Cluster cluster;
  private final Dice dice;
  private final Tally tally;
  private final Map<Channel, BranchId> branches = new HashMap<>();
  private final Map<BranchId, Commit> commits = new HashMap<>();
  private final IdentityHashMap<Request, Commit> owners = new IdentityHashMap<>();

  /** Those whose home has been asked to decide, and has logged nothing yet. */
  private final List<Commit> deciding = new ArrayList<>();

  /** A sync names no transaction, but follows the answer to its promise at once. */
  private Commit lastPromised;

  private Point point;
  private int commitsToSpare;
  private Commit caught;
  private int caughtParticipant;

  Ambush(Cluster cluster, Dice dice, Tally tally) {
    this.cluster = cluster;
    this.dice = dice;
    this.tally = tally;
    cluster.network.onlookers.add(this);
  }

  /** Lies in wait for one of the next commits to reach {@code next}. */
  void lay(Point next) {
    point = next;
    commitsToSpare = dice.random().nextInt(3);
  }

  void callOff() {
    point = null;
    caught = null;
  }

  /** Strikes if the task that has just run took the step, and returns whether it did. */
  boolean spring() {
    for (int i = deciding.size() - 1; i >= 0; i--) {
      Commit commit = deciding.get(i);
      if (Residue.knows(cluster.machine(commit.home).engine(), commit.id)) {
        reach(Step.DECIDE_LOGGED, deciding.remove(i), commit.home);
      }
    }
    Commit commit = caught;
    caught = null;
    if (commit == null || (point.victim == Victim.ROUTER && !cluster.killRouter(commit.router))) {
      return false;
    }
    if (point.victim != Victim.ROUTER) {
      cluster.crash(point.victim == Victim.HOME ? commit.home : caughtParticipant);
    }
    tally.count(point.toString());
    point = null;
    return true;
  }

  @Override
  public void saw(Leg leg, Cable cable, int stream, Request request) {
    if (leg == Leg.SENT) {
      follow(cable, stream, request);
    } else if (leg == Leg.GRANTED
        && request instanceof BranchRequest.Finish finish
        && finish.number() > 0) {
      tally.count("commit on one shard");
    }
    Commit commit = owners.get(request);
    if (commit == null || (request instanceof Query.Apply && cable.shard == commit.home)) {
      return;
    }
    Step step =
        Step.valueOf(request.getClass().getSimpleName().toUpperCase(Locale.ROOT) + "_" + leg);
    if (step == Step.PROMISE_HEARD) {
      lastPromised = commit;
    } else if (step == Step.DECIDE_ARRIVED) {
      deciding.add(commit);
    } else if (step == Step.DECIDE_GRANTED) {
      tally.count("commit across shards");
    }
    reach(step, commit, cable.shard);
  }

  /** Works out whose request it is. */
  private void follow(Cable cable, int stream, Request request) {
    Channel channel = new Channel(cable, stream);
    if (request instanceof BranchRequest.Open open) {
      branches.put(channel, new BranchId(cable.session(), open.serial()));
    } else if (request instanceof BranchRequest.Promise promise) {
      Commit commit =
          commits.computeIfAbsent(
              branches.get(channel),
              id -> new Commit(id, cable.origin, promise.home(), new ArrayList<>()));
      commit.participants.add(cable.shard);
      owners.put(request, commit);
    } else if (request instanceof Query.Sync) {
      owners.put(request, lastPromised);
    } else if (request instanceof BranchRequest.Decide) {
      owners.put(request, commits.get(branches.get(channel)));
    } else if (request instanceof Query.Apply apply && apply.commit()) {
      owners.put(request, commits.get(apply.id()));
    }
  }

  private void reach(Step step, Commit commit, int shard) {
    if (point != null && point.step == step && caught == null && commitsToSpare-- <= 0) {
      caught = commit;
      caughtParticipant = shard == commit.home ? dice.anyOf(commit.participants) : shard;
    }
  }
}
