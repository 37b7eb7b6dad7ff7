package dev.optime.tools.crash;

import dev.optime.Client;
import dev.optime.Connection;
import dev.optime.Optime;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.tools.ServerProcess;
import dev.optime.tools.history.Crowd;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** Kills and restarts a server process under load, and audits it. Owned by the test's thread. */
final class CrashRun {
  private static final int TELLERS = 12;
  private static final int MAX_COMMITS_BETWEEN_KILLS = 1_500;
  private static final int MAX_STALL_SECONDS = 90;

  /** Long enough for a restart on a busy machine, so an unknown outcome is always a fault. */
  private static final String CLIENT_OPTIONS = "?sockets=3&timeoutMillis=60000";

  /** Something done to the folder while the server is down, to plant a bug. */
  interface Sabotage {
    Sabotage NONE = kill -> {};

    void after(int kill) throws IOException;
  }

  private final Ledger ledger = new Ledger();
  private final Semaphore commits = new Semaphore(0);
  private final String scheme;
  private final Path folder;
  private final SplittableRandom random;
  private final int minCommitsBetweenKills;
  private ServerProcess server;

  CrashRun(String scheme, Path folder, long seed, int minCommitsBetweenKills) {
    this.minCommitsBetweenKills = minCommitsBetweenKills;
    this.scheme = scheme;
    this.folder = folder;
    random = new SplittableRandom(seed);
  }

  /** Returns the faults found. */
  List<String> run(int kills, Sabotage sabotage) throws IOException, InterruptedException {
    server = start(0);
    try (Client client = Optime.connect(server.url() + CLIENT_OPTIONS)) {
      client.run(CrashRun::openAccounts);
      try (Crowd crowd = new Crowd()) {
        startLoad(crowd, client);
        for (int kill = 1; kill <= kills; kill++) {
          awaitCommits();
          server.kill();
          sabotage.after(kill);
          server = start(server.port());
          commits.drainPermits();
        }
        awaitCommits();
      }
      System.out.printf(
          "  %d kills, %,d transfers acknowledged, %,d refused%n",
          kills, ledger.count(true), ledger.count(false));
      return ledger.audit(rows(client, Teller.BALANCES), rows(client, Teller.RECEIPTS));
    } finally {
      server.close();
    }
  }

  private ServerProcess start(int port) {
    ServerProcess.Builder builder =
        ServerProcess.on(folder).port(port).scheme(scheme).set("eventLoops", "2");
    if (random.nextBoolean()) {
      builder.set("cacheBytes", "1");
    }
    // The process lives for a second or two, too short for the optimizing compiler to pay.
    return builder.jvmOption("-XX:TieredStopAtLevel=1").start();
  }

  private static Void openAccounts(Connection tx) {
    for (long account = 0; account < Ledger.ACCOUNTS; account++) {
      tx.write(Teller.BALANCES, account, Ledger.OPENING_BALANCE);
    }
    return null;
  }

  private void startLoad(Crowd crowd, Client client) {
    for (int i = 0; i < TELLERS; i++) {
      Teller teller = new Teller("teller" + i, client, ledger, random.split());
      crowd.repeat(() -> commits.release(teller.transfer() ? 1 : 0));
    }
    crowd.repeat(new Watcher(client, ledger)::look);
  }

  /** One wait in four is very short, so that a kill hits clients still resolving the last one. */
  private void awaitCommits() throws InterruptedException {
    int count =
        minCommitsBetweenKills
            + random.nextInt(random.nextInt(4) == 0 ? TELLERS : MAX_COMMITS_BETWEEN_KILLS);
    if (!commits.tryAcquire(count, MAX_STALL_SECONDS, TimeUnit.SECONDS)) {
      throw new AssertionError("Only " + commits.availablePermits() + " of " + count + " commits");
    }
  }

  private static <K> Map<K, Long> rows(Client client, Table<K, Long> table) {
    Map<K, Long> rows = new TreeMap<>();
    try (Connection snapshot = client.connection()) {
      snapshot.beginReadOnly();
      snapshot.scan(table, Range.<K>all()).forEach(row -> rows.put(row.getKey(), row.getValue()));
    }
    return rows;
  }
}
