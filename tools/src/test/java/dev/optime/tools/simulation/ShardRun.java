package dev.optime.tools.simulation;

import static dev.optime.tools.simulation.Trouble.NEVER;

import dev.optime.engine.scheme.Schemes;
import dev.optime.tools.history.Transaction;
import dev.optime.tools.history.Transaction.Outcome;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/**
 * A {@link Run} on several shards. Since agents work by the clock, time passes when tasks run out.
 */
final class ShardRun {
  private static final int MAX_STEPS = 1_000_000;
  private static final int MAX_TROUBLED_STEPS = 1000;
  private static final int MAX_AMBUSHES = 4;
  private static final int TICK_MILLIS = 100;

  /** Longer than a freeze may last, and than the grace of a change of scheme. */
  private static final int PAUSE_MILLIS = 1100;

  /** Room for the longest delay, an election and a few silence limits, one after another. */
  private static final int MAX_STANDSTILL_MILLIS = 30_000;

  private final long seed;
  private final Agenda agenda;
  private final Dice dice;
  private final Cluster cluster;
  private final Users users;
  private final Ambush ambush;

  /** Gives each ambush its point. Null if the run has none. */
  private Supplier<Ambush.Point> points;

  private int ambushes;
  private boolean deposing;
  private boolean deposed;

  ShardRun(long seed, String scheme, Cluster.Tampering tampering, Tally tally) {
    this.seed = seed;
    agenda = new Agenda(seed);
    dice = new Dice(agenda.random());
    Machine.Build build = Run.drawBuild(dice, scheme, Schemes::create);
    cluster = new Cluster(agenda, dice.any(2, 2, 3, 4), build, tampering, this::tellOfCrash, tally);
    users = new Users(agenda, cluster, tally);
    ambush = new Ambush(cluster, dice, tally);
    points = dice.oneIn(3) ? () -> dice.anyOf(Ambush.Point.ALL) : null;
  }

  /** Lays all its ambushes at one point. */
  ShardRun ambushedAt(Ambush.Point point) {
    points = () -> point;
    return this;
  }

  /** Has leaders deposed often, in place of the other faults. */
  ShardRun deposingOften() {
    deposing = true;
    points = null;
    return this;
  }

  /** Returns the digest of the trace, or fails with the promise that was broken. */
  long play() {
    users.start(seed, dice.any(0, 0, 25, 70));
    layAmbush();
    List<Trouble> troubles = new ArrayList<>(nuisances());
    if (deposing) {
      troubles.add(new Trouble(dice, this::depose, 300, 600));
    } else if (!dice.oneIn(3)) {
      troubles.addAll(faults());
    }
    work(troubles);
    ambush.callOff();
    settle();
    audit();
    cluster.machines().forEach(Leftovers::check);
    if (dice.oneIn(4)) {
      for (int shard = 0; shard < cluster.size(); shard++) {
        cluster.crash(shard);
      }
      settle();
    }
    audit(); // Nothing is in memory now, so this reads the stores.
    users.checkHistory(this::asJudged);
    return agenda.digest();
  }

  /**
   * A lost commit may reach a deposed leader, and be seen there, after its successor has denied it.
   */
  private Transaction asJudged(Transaction attempt) {
    return deposed && attempt.outcome() == Outcome.LOST
        ? new Transaction(
            attempt.name(), attempt.began(), Transaction.NEVER, Outcome.LOST, attempt.calls())
        : attempt;
  }

  /** These take no link away, so clients get on with their work and meet each other's. */
  private List<Trouble> nuisances() {
    return List.of(
        new Trouble(dice, () -> cluster.pass(dice.random().nextInt(TICK_MILLIS)), NEVER, 150, 600),
        new Trouble(
            dice,
            () -> users.changeScheme(dice.anyOf(Sweep.ALL_SCHEMES)),
            NEVER,
            NEVER,
            NEVER,
            1000),
        new Trouble(dice, users::dropTable, NEVER, NEVER, NEVER, NEVER, 1500),
        new Trouble(dice, () -> cluster.machine(anyShard()).apply(), NEVER, 30, 150),
        new Trouble(dice, () -> cluster.machine(anyShard()).evict(), NEVER, 50, 250),
        new Trouble(dice, users::cancel, NEVER, NEVER, 400),
        new Trouble(dice, users::stall, NEVER, NEVER, 400),
        new Trouble(dice, () -> cluster.network.delay(100, 900), NEVER, NEVER, 100, 500),
        new Trouble(dice, cluster.network::echo, NEVER, NEVER, 300));
  }

  private List<Trouble> faults() {
    return List.of(
        new Trouble(dice, () -> cluster.pass(PAUSE_MILLIS), NEVER, NEVER, NEVER, 1000),
        new Trouble(dice, () -> cluster.network.delay(2000, 4000), NEVER, NEVER, NEVER, 500),
        new Trouble(dice, cluster.network::cut, NEVER, NEVER, 300, 1000),
        new Trouble(dice, users::reconnect, NEVER, NEVER, NEVER, 1000),
        new Trouble(dice, users::reconnectIfCommitting, NEVER, NEVER, NEVER, 100),
        new Trouble(dice, cluster::killAnyRouter, NEVER, NEVER, NEVER, 1000),
        new Trouble(dice, () -> cluster.crash(anyShard()), NEVER, NEVER, NEVER, 2000),
        new Trouble(dice, this::depose, NEVER, NEVER, NEVER, 1500));
  }

  /** Some clients move to the new leader at once, and the others stay with the old. */
  private void depose() {
    deposed = true;
    cluster.depose(anyShard());
    users.hosts.stream().filter(host -> dice.oneIn(2)).forEach(host -> host.reconnect(false));
  }

  private void tellOfCrash() {
    users.parties.forEach(Party::shardCrashed);
  }

  private void layAmbush() {
    if (points != null && ambushes++ < MAX_AMBUSHES) {
      ambush.lay(points.get());
    }
  }

  /** Trouble pauses when clients get nowhere, since it could otherwise end a hang unseen. */
  private void work(List<Trouble> troubles) {
    int standstillMillis = 0;
    int lastProgress = 0;
    for (int step = 0; !users.finished(); step++) {
      if (step == MAX_STEPS) {
        throw new AssertionError("LIVELOCK: " + users.parties);
      }
      long ticksBeforeStep = users.ticks();
      if (agenda.step()) {

        if (cluster.hasDeposed()) {
          tellOfCrash(); // What is committed there now is lost from the start.
        }
        if (ambush.spring()) {
          layAmbush();
        }
        if (users.ticks() != ticksBeforeStep) {
          lastProgress = step;
          standstillMillis = 0;
        }
        if (step - lastProgress < MAX_TROUBLED_STEPS) {
          troubles.forEach(Trouble::step);
        }
      } else if (standstillMillis < MAX_STANDSTILL_MILLIS) {
        standstillMillis += TICK_MILLIS;
        cluster.pass(TICK_MILLIS);
      } else {
        List<Object> held = new ArrayList<>(cluster.unsettled());
        cluster.machines().forEach(machine -> held.add(Leftovers.held(machine)));
        throw new AssertionError("HANGS: " + users.parties + " with " + held);
      }
    }
  }

  /** Lets the last faults run their course, and the agents clear up after them. */
  private void settle() {
    agenda.settle();
    for (int millis = 0; !cluster.calm() || !cluster.unsettled().isEmpty(); millis += TICK_MILLIS) {
      if (millis >= MAX_STANDSTILL_MILLIS) {
        throw new AssertionError(
            "LEFT OVER: " + (cluster.calm() ? cluster.unsettled() : "a link that is half open"));
      }
      cluster.pass(TICK_MILLIS);
      agenda.settle();
    }
  }

  private void audit() {
    users.startAudit();
    work(List.of());
  }

  private int anyShard() {
    return dice.random().nextInt(cluster.size());
  }
}
