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
import java.util.function.Function;
import java.util.random.RandomGenerator;

/**
 * One seed's life: clients work on a machine while things go wrong, and then it is all checked. The
 * seed also picks which troubles occur at all, since one that is always there hides the bugs that
 * need its absence.
 */
final class Run {
  private static final int TRANSACTIONS = 24;
  private static final int MAX_STEPS = 200_000;
  private static final int TICK_MILLIS = 50;

  /** How long a deadlock may stand under a scheme that leaves it to a timer. */
  private static final int MAX_STANDSTILL_MILLIS = 2000;

  private static final int NEVER = 0;

  /** Something that happens once in so many steps, on average. */
  private record Trouble(int meanSteps, Runnable action) {}

  private final long seed;
  private final Agenda agenda;
  private final RandomGenerator random;
  private final Tally tally;
  private final Machine machine;
  private final Shape shape;
  private final boolean timed;
  private final List<Host> hosts = new ArrayList<>();
  private final List<Client> clients = new ArrayList<>();

  /** Counts the starts and ends of transactions, as their clients see them. */
  private long ticks;

  private long ticksBeforeStep;

  Run(long seed, String scheme, Function<String, Scheme> schemes, SimulatedDisk disk, Tally tally) {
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
    clients.forEach(client -> attempts.addAll(client.recorder.transactions()));
    Checker.check(new History(List.of(), attempts))
        .ifPresent(
            violation -> {
              throw new AssertionError(violation);
            });
    return agenda.digest();
  }

  private void populate() {
    Program.Habits habits = new Program.Habits(any(0, 10, 50), any(0, 0, 30), any(0, 0, 20));
    for (int number = 0; number < shape.clients(); number++) {
      Workload workload = new Workload(seed, number, shape);
      Deque<Program> programs = new ArrayDeque<>();
      while (programs.size() < TRANSACTIONS / shape.clients()) {
        programs.add(Program.draw(workload, shape, habits, random));
      }
      if (hosts.isEmpty() || random.nextInt(3) > 0) {
        hosts.add(new Host(machine));
      }
      hosts.get(hosts.size() - 1).clients.add(client(programs));
    }
    hosts.forEach(Host::connect);
  }

  private Client client(Deque<Program> programs) {
    Client client = new Client("C" + clients.size(), programs, agenda, () -> ++ticks, tally);
    clients.add(client);
    return client;
  }

  private List<Trouble> troubles() {
    return List.of(
        new Trouble(any(NEVER, 20, 100), () -> machine.pass(random.nextInt(TICK_MILLIS))),
        new Trouble(any(NEVER, 20, 100), machine::apply),
        new Trouble(any(NEVER, 30, 150), machine::evict),
        new Trouble(any(NEVER, NEVER, 100), () -> anyOf(clients).cancel()),
        new Trouble(any(NEVER, NEVER, 100), () -> anyOf(hosts).stall()),
        new Trouble(any(NEVER, NEVER, 200), () -> anyOf(hosts).reconnect(false)),
        new Trouble(any(NEVER, NEVER, 40), this::reconnectIfCommitting),
        new Trouble(any(NEVER, NEVER, NEVER, 400), this::crash),
        new Trouble(any(NEVER, NEVER, 5), this::crashIfAnAnswerCouldBeTakenBack));
  }

  private void reconnectIfCommitting() {
    Host host = anyOf(hosts);
    if (anyOf(host.clients).awaitsCommit()) {
      host.reconnect(false);
    }
  }

  private void crashIfAnAnswerCouldBeTakenBack() {
    if (ticks != ticksBeforeStep && machine.hasUnsyncedRecords()) {
      crash();
    }
  }

  /** Trouble comes only while something else can happen, so it cannot rescue a run that hangs. */
  private void work(List<Trouble> troubles) {
    int standstillMillis = 0;
    for (int step = 0; !finished(); step++) {
      if (step == MAX_STEPS) {
        throw new AssertionError("LIVELOCK: " + clients);
      }
      ticksBeforeStep = ticks;
      if (agenda.step()) {
        standstillMillis = ticks == ticksBeforeStep ? standstillMillis : 0;
        for (Trouble trouble : troubles) {
          if (standstillMillis == 0
              && trouble.meanSteps != NEVER
              && random.nextInt(trouble.meanSteps) == 0) {
            trouble.action.run();
          }
        }
      } else if (timed && standstillMillis < MAX_STANDSTILL_MILLIS) {
        standstillMillis += TICK_MILLIS;
        machine.pass(TICK_MILLIS);
      } else {
        throw new AssertionError("HANGS: " + clients + " with " + Leftovers.held(machine));
      }
    }
  }

  private boolean finished() {
    for (Client client : clients) {
      if (!client.finished()) {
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
    host.clients.add(client(new ArrayDeque<>(List.of(Program.plain(shape.audit())))));
    host.connect();
    work(List.of());
  }

  private int any(int... choices) {
    return choices[random.nextInt(choices.length)];
  }

  private <T> T anyOf(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
