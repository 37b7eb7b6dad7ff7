package dev.optime.engine.driver;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.Admin;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.engine.Server;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Changes of scheme and drops, among transactions on two event loops that never pause for them. */
class AdminUnderLoadTest extends DriverFixture {
  private static final int ACCOUNT_COUNT = 6;
  private static final int COMMITS_PER_STEP = 15;

  private final long seed = Long.getLong("optime.seed", System.nanoTime());
  private final AtomicBoolean stopped = new AtomicBoolean();
  private final AtomicLong commits = new AtomicLong();
  private final List<Future<?>> crowd = new ArrayList<>();

  @Test
  void theBankBalancesThroughEveryChangeOfScheme() throws Exception {
    System.out.println("seed " + seed);
    Client client = startOnTwoLoops("adaptive");
    for (int i = 0; i < ACCOUNT_COUNT; i++) {
      client.connection().write(ACCOUNTS, "a" + i, 100L);
    }
    Connection oldest = client.connection();
    oldest.beginReadOnly();
    oldest.flush();
    for (int i = 0; i < 4; i++) {
      Client teller = direct();
      Random random = new Random(seed + i);
      repeat(() -> transfer(teller, random));
    }
    Connection auditor = direct().connection();
    repeat(() -> audit(auditor));
    for (String from : schemes()) {
      for (String to : schemes()) {
        for (String scheme : List.of(from, to)) {
          auditAcross(client, scheme);
        }
      }
    }
    List<Future<?>> rivals = new ArrayList<>();
    for (String scheme : schemes()) {
      Admin admin = direct().admin();
      rivals.add(threads.submit(() -> admin.changeScheme("main", scheme)));
    }
    for (Future<?> rival : rivals) {
      await(rival);
    }
    finish();
    audit(auditor);
    assertThat(auditor.scan(ACCOUNTS, Range.prefix("count")))
        .containsExactly(Map.entry("count", commits.get()));
    assertThat(oldest.scan(ACCOUNTS, Range.all()))
        .hasSize(ACCOUNT_COUNT)
        .allMatch(row -> row.getValue() == 100);
  }

  /**
   * Each commit raises two keys and a tally elsewhere, so a drop may take all or none of a pair.
   */
  @ParameterizedTest
  @MethodSource(SCHEMES)
  void dropsNeverSplitACommitOrASnapshot(String scheme) throws Exception {
    Client client = startOnTwoLoops(scheme);
    Table<String, Long> tally = Table.of("tally", Codec.STRING, Codec.LONG);
    for (int i = 0; i < 3; i++) {
      Client writer = direct();
      repeat(
          () -> {
            writer.run(
                tx -> {
                  tx.add(tally, "commits", 1);
                  return assertThat(increment(tx, "a")).isEqualTo(increment(tx, "b"));
                });
            commits.incrementAndGet();
          });
    }
    Connection reader = direct().connection();
    repeat(
        () -> {
          reader.beginReadOnly();
          Long a = reader.read(ACCOUNTS, "a");
          assertThat(keys(reader.scan(ACCOUNTS, Range.all()))).hasSize(a == null ? 0 : 2);
          assertThat(reader.read(ACCOUNTS, "b")).isEqualTo(a);
          reader.commit();
        });
    Connection c = client.connection();
    for (int drop = 0; drop < 8; drop++) {
      awaitProgress();
      long before = c.read(tally, "commits");
      client.admin().dropTable("accounts");
      c.beginReadOnly();
      Long since = c.read(ACCOUNTS, "a");
      assertThat(since == null ? 0 : since).isLessThanOrEqualTo(c.read(tally, "commits") - before);
      c.commit();
    }
    finish();
    assertThat(c.read(tally, "commits")).isEqualTo(commits.get());
  }

  private Client startOnTwoLoops(String scheme) throws IOException {
    return start(Server.builder().memoryOnly().scheme(scheme).set("eventLoops", "2"));
  }

  private void transfer(Client teller, Random random) {
    String from = "a" + random.nextInt(ACCOUNT_COUNT);
    String to = "a" + random.nextInt(ACCOUNT_COUNT);
    teller.run(
        tx -> {
          tx.write(ACCOUNTS, from, tx.read(ACCOUNTS, from) - 7);
          tx.write(ACCOUNTS, to, tx.read(ACCOUNTS, to) + 7);
          tx.add(ACCOUNTS, "count", 1);
          return null;
        });
    commits.incrementAndGet();
  }

  private static void audit(Connection c) {
    c.beginReadOnly();
    assertThat(sum(c, 0, ACCOUNT_COUNT)).isEqualTo(100L * ACCOUNT_COUNT);
    c.commit();
  }

  /** Reads half of a snapshot under one scheme, and half once the next has been at work. */
  private void auditAcross(Client client, String next) throws Exception {
    Connection c = client.connection();
    c.beginReadOnly();
    long half = sum(c, 0, ACCOUNT_COUNT / 2);
    client.admin().changeScheme("main", next);
    awaitProgress();
    assertThat(half + sum(c, ACCOUNT_COUNT / 2, ACCOUNT_COUNT))
        .as(next)
        .isEqualTo(100L * ACCOUNT_COUNT);
    c.commit();
  }

  private static long sum(Connection c, int from, int to) {
    return IntStream.range(from, to).mapToLong(i -> c.read(ACCOUNTS, "a" + i)).sum();
  }

  private void repeat(Runnable work) {
    crowd.add(
        threads.submit(
            () -> {
              while (!stopped.get()) {
                work.run();
              }
            }));
  }

  private void awaitProgress() throws Exception {
    long goal = commits.get() + COMMITS_PER_STEP;
    eventually(() -> commits.get() >= goal || crowd.stream().anyMatch(Future::isDone));
    if (crowd.stream().anyMatch(Future::isDone)) {
      finish();
    }
  }

  private void finish() throws Exception {
    stopped.set(true);
    for (Future<?> member : crowd) {
      await(member);
    }
  }
}
