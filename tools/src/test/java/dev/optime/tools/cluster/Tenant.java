package dev.optime.tools.cluster;

import dev.optime.Admin;
import dev.optime.Client;
import dev.optime.tools.Bank;
import dev.optime.tools.history.History;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;

/** The load on one database: a bank for the whole run, and a history for each fault. */
final class Tenant implements AutoCloseable {
  private static final int TELLERS = 2;
  private static final int COMMITS_OF_PROGRESS = 4;

  /** Shorter than an election, so that some commits end with their outcome unknown. */
  private static final Duration HASTE = Duration.ofSeconds(1);

  final String database;
  final Bank bank;

  private final List<Client> clients = new ArrayList<>();
  private Witnesses witnesses;

  Tenant(Rig rig, String database, int number) {
    this.database = database;
    clients.add(rig.connect(database, number, Rig.PATIENCE));
    clients.add(rig.connect(database, number + 1, Rig.PATIENCE));
    clients.add(Rig.throughOutages(() -> rig.connect(database, number + 2, HASTE)));
    bank = new Bank(clients.get(0));
    bank.open(TELLERS);
  }

  void beginHistory(long seed) {
    witnesses = new Witnesses(clients, seed);
  }

  void stopHistory() {
    witnesses.stop();
  }

  History endHistory() {
    return witnesses.finish();
  }

  /** Returns a test of whether more has committed since this call than can have been in flight. */
  BooleanSupplier progress() {
    long transfers = bank.acknowledged();
    long commits = witnesses.commits();
    return () -> {
      try {
        bank.checkTellers();
      } catch (InterruptedException e) {
        throw new AssertionError("interrupted", e);
      }
      return witnesses.commits() >= commits + COMMITS_OF_PROGRESS
          && bank.acknowledged() >= transfers + COMMITS_OF_PROGRESS;
    };
  }

  List<Admin.PreparedInfo> prepared() {
    return clients.get(0).admin().prepared();
  }

  @Override
  public void close() {
    bank.close();
    if (witnesses != null) {
      witnesses.stop();
    }
    clients.forEach(Client::close);
  }
}
