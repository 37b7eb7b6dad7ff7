package dev.optime.tools.isolation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.ConflictException;
import dev.optime.Connection;
import dev.optime.Optime;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.engine.Backstage;
import dev.optime.engine.Server;
import dev.optime.tools.history.Crowd;
import dev.optime.tools.history.Deployment;
import dev.optime.tools.history.Seeds;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The promises about isolation, as an application meets them. */
class PromisesTest {
  private static final List<String> NAMES = IntStream.range(0, 8).mapToObj(i -> "k" + i).toList();
  private static final long TOTAL = 400;
  private static final int THREADS = 6;

  /** Multiplies the length of each run. */
  private static final int EFFORT = Integer.getInteger("optime.effort", 1);

  private static final long INCREMENTS = 15L * EFFORT;

  /** Servers are slow to start, so each serves every test, with a table for each. */
  private static final Map<String, Server> SERVERS = new HashMap<>();

  private static final AtomicLong TABLES = new AtomicLong();

  @TempDir static Path folder;

  private final Table<String, Long> accounts =
      Table.of("accounts" + TABLES.incrementAndGet(), Codec.STRING, Codec.LONG);
  private Server server;
  private Crowd pressure;
  private Client client;

  private void connect(String scheme, Deployment deployment) {
    server =
        SERVERS.computeIfAbsent(
            scheme + "-" + deployment,
            name -> deployment.server(scheme, folder.resolve(name)).start());
    pressure = deployment.pressure(server);
    client = Optime.connect(server.url() + "?sockets=3");
  }

  @AfterEach
  void disconnect() {
    client.close();
    pressure.close();
  }

  @AfterAll
  static void stop() {
    SERVERS.values().parallelStream().forEach(Server::close);
    SERVERS.clear();
  }

  @ParameterizedTest
  @MethodSource(Deployment.ALL)
  void counterEqualsTheAcknowledgedCommits(String scheme, Deployment deployment) {
    connect(scheme, deployment);
    ConcurrentLinkedQueue<Long> acknowledged = new ConcurrentLinkedQueue<>();
    Crowd.run(
        THREADS,
        thread -> {
          for (int i = 0; i < INCREMENTS; i++) {
            acknowledged.add(
                client.run(
                    tx -> {
                      long next = orZero(tx.read(accounts, "counter")) + 1;
                      tx.write(accounts, "counter", next);
                      return next;
                    }));
          }
        });
    assertThat(acknowledged.stream().sorted())
        .containsExactlyElementsOf(
            LongStream.rangeClosed(1, THREADS * INCREMENTS).boxed().toList());
    assertThat(client.<Long>run(tx -> tx.read(accounts, "counter")))
        .isEqualTo(THREADS * INCREMENTS);
  }

  /** Promise 1, for ranges: everyone takes a seat if a scan shows one free. */
  @ParameterizedTest
  @MethodSource(Deployment.ALL)
  void rangeNeverHoldsMoreThanItsLimit(String scheme, Deployment deployment) {
    connect(scheme, deployment);
    int rooms = 10 * EFFORT;
    int seats = 2;
    Crowd.run(
        THREADS,
        thread -> {
          for (int room = 0; room < rooms; room++) {
            String prefix = room + "/";
            client.run(
                tx -> {
                  if (rows(tx, Range.prefix(prefix)).size() < seats) {
                    tx.write(accounts, prefix + thread, 1L);
                  }
                  return null;
                });
          }
        });
    assertThat(client.<Integer>run(tx -> rows(tx, Range.all()).size())).isEqualTo(rooms * seats);
  }

  /** Promise 1, for real time: a commit on one socket shows at once on any other. */
  @ParameterizedTest
  @MethodSource(Deployment.ALL)
  void acknowledgedWriteIsSeenByWhoeverBeginsNext(String scheme, Deployment deployment) {
    connect(scheme, deployment);
    AtomicLong acknowledged = new AtomicLong();
    try (Client other = Optime.connect(server.url());
        Connection writer = other.connection();
        Connection reader = client.connection();
        Crowd crowd = new Crowd()) {
      crowd.repeat(
          () -> {
            long next = acknowledged.get() + 1;
            writer.write(accounts, "clock", next);
            acknowledged.set(next);
          });
      for (int i = 0; i < 100 * EFFORT; i++) {
        long known = acknowledged.get();
        reader.beginReadOnly();
        assertThat(orZero(reader.read(accounts, "clock"))).isGreaterThanOrEqualTo(known);
        reader.commit();
      }
    }
  }

  /** Promise 2. No audit ever commits, so validation at commit cannot be what saves it. */
  @ParameterizedTest
  @MethodSource(Deployment.ALL)
  void transactionThatWillAbortSeesNoHalfOfATransfer(String scheme, Deployment deployment) {
    connect(scheme, deployment);
    SplittableRandom random = new SplittableRandom(Seeds.forTest("torn views"));
    openAccounts();
    try (Connection audit = client.connection();
        Crowd crowd = new Crowd()) {
      for (int i = 0; i < 2; i++) {
        SplittableRandom own = random.split();
        crowd.repeat(() -> transfer(own));
      }
      int complete = 0;
      for (int i = 0; i < 60 * EFFORT || complete < 20; i++) {
        assertThat(i).as("audits tried").isLessThan(100_000 * EFFORT);
        audit.begin();
        try {
          audit.write(accounts, "audited", 0L);
          assertThat(total(audit, i)).as("audit %d", i).isEqualTo(TOTAL);
          complete++;
        } catch (ConflictException expected) {
          // Refusing a read is the other way to keep the promise.
        } finally {
          audit.abort();
        }
      }
    }
  }

  /** Promise 4. Each snapshot first touches most of its rows after they have been replaced. */
  @ParameterizedTest
  @MethodSource(Deployment.ALL)
  void snapshotsStayTheSameThroughWritesDeletesAndEviction(String scheme, Deployment deployment) {
    connect(scheme, deployment);
    long seed = Seeds.forTest("snapshots");
    openAccounts();
    Map<Connection, Map<String, Long>> snapshots = new LinkedHashMap<>();
    for (int round = 0; round < 4; round++) {
      Connection snapshot = client.connection();
      snapshots.put(snapshot, client.run(tx -> rows(tx, Range.all())));
      snapshot.beginReadOnly();
      assertThat(snapshot.read(accounts, "nobody")).isNull();
      long roundSeed = seed + (long) round * THREADS;
      try (Crowd readers = new Crowd()) {
        readers.repeat(
            () ->
                snapshots.forEach(
                    (older, expected) -> {
                      if (!older.equals(snapshot)) {
                        assertSees(older, expected);
                      }
                    }));
        Crowd.run(
            3,
            thread -> {
              SplittableRandom random = new SplittableRandom(roundSeed + thread);
              IntStream.range(0, 6 * EFFORT).forEach(i -> transfer(random));
            });
      }
      Backstage.evictNow(server);
      snapshots.forEach(this::assertSees);
    }
    assertThat(snapshots.values().stream().distinct()).hasSizeGreaterThan(1);
    snapshots.keySet().forEach(Connection::commit);
  }

  /** Promise 7. Both read before either writes, so one must lose, whatever the scheme. */
  @ParameterizedTest
  @MethodSource(Deployment.ALL)
  void conflictNamesItsReasonTableAndKey(String scheme, Deployment deployment) {
    connect(scheme, deployment);
    client.run(tx -> put(tx, "alice", 1));
    CyclicBarrier bothHaveRead = new CyclicBarrier(2);
    ConcurrentLinkedQueue<ConflictException> conflicts = new ConcurrentLinkedQueue<>();
    Crowd.run(
        2,
        thread -> {
          try (Connection connection = client.connection()) {
            connection.begin();
            connection.read(accounts, "bystander");
            long balance = connection.read(accounts, "alice");
            await(bothHaveRead);
            connection.write(accounts, "alice", balance + 1);
            connection.commit();
          } catch (ConflictException e) {
            conflicts.add(e);
          }
        });
    assertThat(conflicts).hasSize(1);
    ConflictException conflict = conflicts.remove();
    assertThat(conflict.table()).isEqualTo(accounts.name());
    assertThat(conflict.key()).isEqualTo("alice".getBytes(UTF_8));
    assertThat(conflict.getMessage())
        .contains(accounts.name(), "alice")
        .containsPattern("(?i)read|wr[io]t|changed|deadlock");
    assertThat(client.<Map<String, Long>>run(tx -> rows(tx, Range.all())))
        .containsExactly(entry("alice", 2L));
  }

  private void openAccounts() {
    client.run(tx -> put(tx, NAMES.get(0), TOTAL));
  }

  /** Half of the transfers empty their source, so rows keep coming and going. */
  private void transfer(SplittableRandom random) {
    int first = random.nextInt(NAMES.size());
    String a = NAMES.get(first);
    String b = NAMES.get((first + random.nextInt(1, NAMES.size())) % NAMES.size());
    int share = random.nextInt(4);
    client.run(
        tx -> {
          List<Long> balances = tx.readAll(accounts, List.of(a, b));
          long both = orZero(balances.get(0)) + orZero(balances.get(1));
          put(tx, a, both * share / 3);
          return put(tx, b, both - both * share / 3);
        });
  }

  private long put(Connection tx, String name, long balance) {
    if (balance == 0) {
      tx.delete(accounts, name);
    } else {
      tx.write(accounts, name, balance);
    }
    return balance;
  }

  /** Adds up the accounts in one of several ways. */
  private long total(Connection audit, int way) {
    List<Long> balances = new ArrayList<>();
    switch (way % 4) {
      case 0 -> NAMES.forEach(name -> balances.add(audit.read(accounts, name)));
      case 1 -> balances.addAll(audit.readAll(accounts, NAMES));
      case 2 -> balances.addAll(rows(audit, Range.prefix("k")).values());
      default -> {
        balances.addAll(rows(audit, Range.of("k4", "l").reversed()).values());
        balances.addAll(audit.readAll(accounts, NAMES.subList(0, 2)));
        balances.addAll(rows(audit, Range.of("k2", "k4")).values());
      }
    }
    return balances.stream().mapToLong(PromisesTest::orZero).sum();
  }

  private void assertSees(Connection snapshot, Map<String, Long> expected) {
    assertThat(rows(snapshot, Range.all())).isEqualTo(expected);
    List<String> backwards = new ArrayList<>(NAMES);
    Collections.reverse(backwards);
    assertThat(snapshot.readAll(accounts, backwards))
        .isEqualTo(backwards.stream().map(expected::get).toList());
  }

  private Map<String, Long> rows(Connection connection, Range<String> range) {
    Map<String, Long> rows = new TreeMap<>();
    connection.scan(accounts, range).forEach(row -> rows.put(row.getKey(), row.getValue()));
    return rows;
  }

  private static long orZero(Long balance) {
    return balance == null ? 0 : balance;
  }

  private static void await(CyclicBarrier barrier) {
    try {
      barrier.await(1, TimeUnit.MINUTES);
    } catch (Exception e) {
      throw new AssertionError("The other transaction did not get past its read", e);
    }
  }
}
