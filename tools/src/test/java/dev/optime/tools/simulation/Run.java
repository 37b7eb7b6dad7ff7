package dev.optime.tools.simulation;

import dev.optime.engine.log.SimulatedDisk;
import dev.optime.engine.scheme.Scheme;
import dev.optime.engine.session.Engine;
import dev.optime.tools.history.Checker;
import dev.optime.tools.history.History;
import dev.optime.tools.history.Transaction;
import dev.optime.tools.history.Workload;
import dev.optime.tools.history.Workload.Shape;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.random.RandomGenerator;

/**
 * One seed's life: clients work on a machine while things go wrong, and then it is all checked. The
 * seed also picks which troubles occur at all, since one that is always there hides the bugs that
 * need its absence.
 */
final class Run {
  private static final int TRANSACTIONS = 24;
  private static final int OPERATORS = 2;
  private static final int MAX_STEPS = 200_000;
  private static final int MAX_TROUBLED_STEPS = 200;
  private static final int TICK_MILLIS = 50;

  /** Longer than the grace that a change of scheme gives to open transactions. */
  private static final int PAUSE_MILLIS = 1500;

  /** How long a deadlock may stand under a scheme that leaves it to a timer. */
  private static final int MAX_STANDSTILL_MILLIS = 2000;

  private static final int NEVER = 0;

  /** Something that happens once in so many steps, on average. */
  private final class Trouble {
    private final int meanSteps;
    private final Runnable action;
    private int stepsLeft;

    Trouble(int meanSteps, Runnable action) {
      this.meanSteps = meanSteps;
      this.action = action;
      wind();
    }

    void step() {
      if (--stepsLeft == 0) {
        wind();
        action.run();
      }
    }

    private void wind() {
      stepsLeft = meanSteps == NEVER ? Integer.MAX_VALUE : random.nextInt(1, 2 * meanSteps);
    }
  }

  private final long seed;
  private final Agenda agenda;
  private final RandomGenerator random;
  private final Tally tally;
  private final Machine machine;
  private final Shape shape;
  private final Coordinator coordinator;
  private final List<String> successors;
  private final Function<String, Scheme> schemes;
  private final List<Operator> operators = new ArrayList<>();
  private final List<Host> hosts = new ArrayList<>();
  private final List<Party> parties = new ArrayList<>();

  /** Whether a scheme that leaves deadlocks to a timer may be in force. */
  private boolean timed;

  /** Counts the starts and ends of transactions, as their clients see them. */
  private long ticks;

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
    random = agenda.random();
    timed = schemes.apply(scheme).timed();
    shape = new Shape(random.nextInt(2, 7), any(1, 2), any(2, 4, 4, 8));
    Engine.Options options =
        new Engine.Options(
            scheme,
            Machine.limits(any(200, Integer.MAX_VALUE, Integer.MAX_VALUE, Integer.MAX_VALUE)),
            any(0, 1000, Integer.MAX_VALUE),
            Long.MAX_VALUE);
    Machine.Build build = new Machine.Build(any(1, 2, 3), any(0, 10, 50, 100), options, schemes);
    machine = new Machine(agenda, build, disk);
    coordinator = new Coordinator(agenda, () -> ++ticks, tally);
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
    populate();
    work(troubles());
    audit();
    Leftovers.check(machine);
    if (random.nextInt(4) == 0) {
      machine.crash();
    }
    audit(); // Nothing is in memory now, so this reads the store.
    List<Transaction> attempts = new ArrayList<>();
    parties.forEach(party -> attempts.addAll(party.transactions()));
    Checker.check(new History(List.of(), attempts))
        .ifPresent(
            violation -> {
              throw new AssertionError(violation);
            });
    return agenda.digest();
  }

  private void populate() {
    Program.Habits habits =
        new Program.Habits(any(0, 10, 50), any(0, 0, 30), any(0, 0, 20), any(0, 0, 20, 60));
    int familyPercent = meddler == null ? any(0, 25, 70) : 100;
    for (int number = 0; number < shape.clients(); number++) {
      Workload workload = new Workload(seed, number, shape, familyPercent);
      Deque<Program> programs = new ArrayDeque<>();
      while (programs.size() < TRANSACTIONS / shape.clients()) {
        programs.add(Program.draw(workload, shape, habits, random));
      }
      if (hosts.isEmpty() || random.nextInt(3) > 0) {
        hosts.add(new Host(machine));
      }
      hosts.get(hosts.size() - 1).parties.add(client(programs));
    }
    while (operators.size() < OPERATORS) {
      Operator operator = new Operator(shape.keysPerTable(), () -> ++ticks, tally);
      operators.add(operator);
      parties.add(operator);
      anyOf(hosts).parties.add(operator);
    }
    parties.add(coordinator);
    anyOf(hosts).parties.add(coordinator);
    hosts.forEach(Host::connect);
  }

  private Client client(Deque<Program> programs) {
    Client client =
        new Client("C" + parties.size(), programs, agenda, () -> ++ticks, tally, coordinator);
    parties.add(client);
    return client;
  }

  private Trouble[] troubles() {
    return new Trouble[] {
      new Trouble(any(NEVER, 20, 100), () -> machine.pass(random.nextInt(TICK_MILLIS))),
      new Trouble(any(NEVER, NEVER, NEVER, 200), () -> machine.pass(PAUSE_MILLIS)),
      new Trouble(successors.isEmpty() ? NEVER : any(NEVER, NEVER, NEVER, 200), this::changeScheme),
      new Trouble(any(NEVER, NEVER, NEVER, NEVER, 300), this::dropTable),
      new Trouble(any(NEVER, 20, 100), machine::apply),
      new Trouble(any(NEVER, 30, 150), machine::evict),
      new Trouble(any(NEVER, NEVER, 100), () -> anyOf(parties).cancel()),
      new Trouble(any(NEVER, NEVER, 100), () -> anyOf(hosts).stall()),
      new Trouble(any(NEVER, NEVER, 200), () -> anyOf(hosts).reconnect(false)),
      new Trouble(any(NEVER, NEVER, 40), this::reconnectIfCommitting),
      new Trouble(any(NEVER, NEVER, NEVER, 400), this::crash),
      new Trouble(any(NEVER, NEVER, 200), this::crashIfPrepared),
      new Trouble(any(NEVER, NEVER, 5), this::crashIfAnAnswerCouldBeTakenBack)
    };
  }

  private void changeScheme() {
    String scheme = anyOf(successors);
    timed |= schemes.apply(scheme).timed();
    anyOf(operators).changeScheme(scheme);
  }

  private void dropTable() {
    anyOf(operators).dropTable(Host.TABLES.get(random.nextInt(shape.tables())));
  }

  private void reconnectIfCommitting() {
    Host host = anyOf(hosts);
    if (anyOf(host.parties).awaitsCommit()) {
      host.reconnect(false);
    }
  }

  private void crashIfPrepared() {
    if (!coordinator.finished()) {
      crash();
    }
  }

  private void crashIfAnAnswerCouldBeTakenBack() {
    if (ticks != ticksBeforeStep && machine.hasUnsyncedRecords()) {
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
    for (int step = 0; !finished(); step++) {
      if (step == MAX_STEPS) {
        throw new AssertionError("LIVELOCK: " + parties);
      }
      ticksBeforeStep = ticks;
      if (agenda.step()) {
        if (meddler != null) {
          meddler.accept(machine);
        }
        if (ticks != ticksBeforeStep) {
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
        throw new AssertionError("HANGS: " + parties + " with " + Leftovers.held(machine));
      }
    }
  }

  private boolean finished() {
    for (Party party : parties) {
      if (!party.finished()) {
        return false;
      }
    }
    return true;
  }

  private void crash() {
    tally.count("crash");
    machine.crash();
    hosts.forEach(host -> host.reconnect(true));
  }

  /** Reads everything, which pins down what has lasted. */
  private void audit() {
    Host host = new Host(machine);
    host.parties.add(client(new ArrayDeque<>(List.of(Program.plain(shape.audit())))));
    host.connect();
    work();
  }

  private int any(int... choices) {
    return choices[random.nextInt(choices.length)];
  }

  private <T> T anyOf(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
