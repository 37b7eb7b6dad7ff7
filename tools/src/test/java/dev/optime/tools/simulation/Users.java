package dev.optime.tools.simulation;

import dev.optime.tools.history.Checker;
import dev.optime.tools.history.History;
import dev.optime.tools.history.Transaction;
import dev.optime.tools.history.Workload;
import dev.optime.tools.history.Workload.Shape;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.UnaryOperator;

/** All who use the server in one run, be that a machine or a cluster, and what they have seen. */
final class Users {
  private static final int TRANSACTIONS = 24;
  private static final int OPERATORS = 2;

  final List<Host> hosts = new ArrayList<>();
  final List<Party> parties = new ArrayList<>();
  final Coordinator coordinator;

  private final Agenda agenda;
  private final Dice dice;
  private final Host.Server server;
  private final Tally tally;
  private final Shape shape;
  private final List<Operator> operators = new ArrayList<>();
  private long ticks;

  Users(Agenda agenda, Host.Server server, Tally tally) {
    this.agenda = agenda;
    this.server = server;
    this.tally = tally;
    dice = new Dice(agenda.random());
    shape = new Shape(dice.random().nextInt(2, 7), dice.any(1, 2), dice.any(2, 4, 4, 8));
    coordinator = new Coordinator(agenda, () -> ++ticks, tally);
  }

  /** Draws their programs, and connects them. */
  void start(long seed, int familyPercent) {
    Program.Habits habits =
        new Program.Habits(
            dice.any(0, 10, 50), dice.any(0, 0, 30), dice.any(0, 0, 20), dice.any(0, 0, 20, 60));
    for (int number = 0; number < shape.clients(); number++) {
      Workload workload = new Workload(seed, number, shape, familyPercent);
      Deque<Program> programs = new ArrayDeque<>();
      while (programs.size() < TRANSACTIONS / shape.clients()) {
        programs.add(Program.draw(workload, shape, habits, dice.random()));
      }
      if (hosts.isEmpty() || !dice.oneIn(3)) {
        hosts.add(new Host(server));
      }
      hosts.get(hosts.size() - 1).parties.add(client(programs));
    }
    while (operators.size() < OPERATORS) {
      Operator operator = new Operator(shape.keysPerTable(), () -> ++ticks, tally);
      operators.add(operator);
      parties.add(operator);
      dice.anyOf(hosts).parties.add(operator);
    }
    parties.add(coordinator);
    dice.anyOf(hosts).parties.add(coordinator);
    hosts.forEach(Host::connect);
  }

  /** Has a newcomer read everything, which pins down what has lasted. */
  void startAudit() {
    Host host = new Host(server);
    host.parties.add(client(new ArrayDeque<>(List.of(Program.plain(shape.audit())))));
    host.connect();
  }

  /** Counts the starts and ends of transactions, as their clients see them. */
  long ticks() {
    return ticks;
  }

  boolean finished() {
    for (Party party : parties) {
      if (!party.finished()) {
        return false;
      }
    }
    return true;
  }

  void changeScheme(String scheme) {
    dice.anyOf(operators).changeScheme(scheme);
  }

  void dropTable() {
    dice.anyOf(operators).dropTable(Host.TABLES.get(dice.random().nextInt(shape.tables())));
  }

  void cancel() {
    dice.anyOf(parties).cancel();
  }

  void stall() {
    dice.anyOf(hosts).stall();
  }

  void reconnect() {
    dice.anyOf(hosts).reconnect(false);
  }

  void reconnectIfCommitting() {
    Host host = dice.anyOf(hosts);
    if (dice.anyOf(host.parties).awaitsCommit()) {
      host.reconnect(false);
    }
  }

  /** Fails unless the history checker accepts their attempts, each as {@code judged} has it. */
  void checkHistory(UnaryOperator<Transaction> judged) {
    List<Transaction> attempts =
        parties.stream().flatMap(party -> party.transactions().stream()).map(judged).toList();
    Checker.check(new History(List.of(), attempts))
        .ifPresent(
            violation -> {
              throw new AssertionError(violation);
            });
  }

  private Client client(Deque<Program> programs) {
    Client client =
        new Client("C" + parties.size(), programs, agenda, () -> ++ticks, tally, coordinator);
    parties.add(client);
    return client;
  }
}
