package dev.optime.tools.simulation;

import static dev.optime.tools.simulation.Trouble.NEVER;

import dev.optime.engine.log.SimulatedDisk;
import dev.optime.engine.scheme.Scheme;
import dev.optime.engine.session.Engine;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * One seed's life: clients work on a machine while things go wrong, and then it is all checked. The
 * seed also picks which troubles occur at all, since one that is always there hides the bugs that
 * need its absence.
 */
final class Run {
  private static final int MAX_STEPS = 200_000;
  private static final int MAX_TROUBLED_STEPS = 200;
  private static final int TICK_MILLIS = 50;

  /** Longer than the grace that a change of scheme gives to open transactions. */
  private static final int PAUSE_MILLIS = 1500;

  /** How long a deadlock may stand under a scheme that leaves it to a timer. */
  private static final int MAX_STANDSTILL_MILLIS = 2000;

  private final long seed;
  private final Agenda agenda;
  private final Dice dice;
  private final Tally tally;
  private final Machine machine;
  private final Users users;
  private final List<String> successors;
  private final Function<String, Scheme> schemes;

  /** Whether a scheme that leaves deadlocks to a timer may be in force. */
  private boolean timed;

  private long ticksBeforeStep;
  private Consumer<Machine> meddler;

  /** It starts under {@code scheme}, and may change to any of {@code successors}. */
  Run(
      long seed,
      String scheme,
      List<String> successors,
      Function<String, Scheme> schemes,
      SimulatedDisk disk,
      Tally tally) {
    this.successors = successors;
    this.schemes = schemes;
    this.seed = seed;
    this.tally = tally;
    agenda = new Agenda(seed);
    dice = new Dice(agenda.random());
    timed = schemes.apply(scheme).timed();
    machine = new Machine(agenda, drawBuild(dice, scheme, schemes), disk);
    users = new Users(agenda, (welcomed, closed) -> machine.connect(Host.TABLES, welcomed), tally);
  }

  static Machine.Build drawBuild(Dice dice, String scheme, Function<String, Scheme> schemes) {
    Engine.Options options =
        new Engine.Options(
            scheme,
            Machine.limits(dice.any(200, Integer.MAX_VALUE, Integer.MAX_VALUE, Integer.MAX_VALUE)),
            dice.any(0, 1000, Integer.MAX_VALUE),
            Long.MAX_VALUE);
    return new Machine.Build(dice.any(1, 2, 3), dice.any(0, 10, 50, 100), options, schemes);
  }

  /**
   * Plants a bug, by letting {@code meddler} at the server after each step. Every transaction is
   * then a family.
   */
  Run meddledWith(Consumer<Machine> meddler) {
    this.meddler = meddler;
    return this;
  }

  /** Returns the digest of the trace, or fails with the promise that was broken. */
  long play() {
    users.start(seed, meddler == null ? dice.any(0, 25, 70) : 100);
    work(troubles());
    audit();
    Leftovers.check(machine);
    if (dice.oneIn(4)) {
      machine.crash();
    }
    audit(); // Nothing is in memory now, so this reads the store.
    users.checkHistory(attempt -> attempt);
    return agenda.digest();
  }

  private Trouble[] troubles() {
    return new Trouble[] {
      new Trouble(dice, () -> machine.pass(dice.random().nextInt(TICK_MILLIS)), NEVER, 20, 100),
      new Trouble(dice, () -> machine.pass(PAUSE_MILLIS), NEVER, NEVER, NEVER, 200),
      new Trouble(
          dice, this::changeScheme, NEVER, NEVER, NEVER, successors.isEmpty() ? NEVER : 200),
      new Trouble(dice, users::dropTable, NEVER, NEVER, NEVER, NEVER, 300),
      new Trouble(dice, machine::apply, NEVER, 20, 100),
      new Trouble(dice, machine::evict, NEVER, 30, 150),
      new Trouble(dice, users::cancel, NEVER, NEVER, 100),
      new Trouble(dice, users::stall, NEVER, NEVER, 100),
      new Trouble(dice, users::reconnect, NEVER, NEVER, 200),
      new Trouble(dice, users::reconnectIfCommitting, NEVER, NEVER, 40),
      new Trouble(dice, this::crash, NEVER, NEVER, NEVER, 400),
      new Trouble(dice, this::crashIfPrepared, NEVER, NEVER, 200),
      new Trouble(dice, this::crashIfAnAnswerCouldBeTakenBack, NEVER, NEVER, 5)
    };
  }

  private void changeScheme() {
    String scheme = dice.anyOf(successors);
    timed |= schemes.apply(scheme).timed();
    users.changeScheme(scheme);
  }

  private void crashIfPrepared() {
    if (!users.coordinator.finished()) {
      crash();
    }
  }

  private void crashIfAnAnswerCouldBeTakenBack() {
    if (users.ticks() != ticksBeforeStep && machine.hasUnsyncedRecords()) {
      crash();
    }
  }

  /**
   * Trouble stops with the last task, and pauses when clients get nowhere. Otherwise it could end a
   * hang unseen, or make tasks faster than they run and so crowd the clients out.
   */
  private void work(Trouble... troubles) {
    int standstillMillis = 0;
    int lastProgress = 0;
    for (int step = 0; !users.finished(); step++) {
      if (step == MAX_STEPS) {
        throw new AssertionError("LIVELOCK: " + users.parties);
      }
      ticksBeforeStep = users.ticks();
      if (agenda.step()) {
        if (meddler != null) {
          meddler.accept(machine);
        }
        if (users.ticks() != ticksBeforeStep) {
          lastProgress = step;
          standstillMillis = 0;
        }
        if (standstillMillis == 0 && step - lastProgress < MAX_TROUBLED_STEPS) {
          for (Trouble trouble : troubles) {
            trouble.step();
          }
        }
      } else if (timed && standstillMillis < MAX_STANDSTILL_MILLIS) {
        standstillMillis += TICK_MILLIS;
        machine.pass(TICK_MILLIS);
      } else {
        throw new AssertionError("HANGS: " + users.parties + " with " + Leftovers.held(machine));
      }
    }
  }

  private void crash() {
    tally.count("crash");
    machine.crash();
    users.hosts.forEach(host -> host.reconnect(true));
  }

  private void audit() {
    users.startAudit();
    work();
  }
}
