package dev.optime.tools.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.Client;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.tools.Bank;
import dev.optime.tools.history.Checker;
import dev.optime.tools.history.History;
import dev.optime.tools.history.Transaction.Outcome;
import dev.optime.tools.history.Violation;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * Load on a database of each scheme, through one fault after another. The test's thread owns it.
 */
final class Ordeal implements AutoCloseable {
  private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

  /** Something that is done to the cluster. */
  interface Blow {
    void strike() throws Exception;
  }

  private final Rig rig;
  private final SplittableRandom random;
  private final Client probe;
  private final Nemesis nemesis;
  private final List<Tenant> tenants = new ArrayList<>();
  private final Map<Outcome, Long> outcomes = new EnumMap<>(Outcome.class);

  Ordeal(Rig rig, long seed) {
    this.rig = rig;
    random = new SplittableRandom(seed);
    probe = rig.connect("main", 0, Rig.PATIENCE);
    nemesis = new Nemesis(rig, probe, this::awaitProgress, random.split());
  }

  /** Creates a database that is named after its scheme, and sets its bank to work. */
  void admit(String scheme) {
    Rig.throughOutages(
        () -> {
          try {
            probe.admin().createDatabase(scheme, scheme);
          } catch (OptimeException e) {
            if (e.code() != ErrorCode.ALREADY_EXISTS) { // From an attempt whose answer was lost.
              throw e;
            }
          }
          return scheme;
        });
    tenants.add(new Tenant(rig, scheme, tenants.size()));
  }

  /** Commits a fault, checks the histories around it, and returns how long commits had stopped. */
  Duration endure(Fault fault) throws Exception {
    Duration[] outage = new Duration[1];
    assertThat(violationsAround(() -> outage[0] = nemesis.commit(fault)))
        .as("violations around %s", fault)
        .isEmpty();
    return outage[0];
  }

  /** Records a history of each database from before the blow until after it, and checks them. */
  Map<String, Violation> violationsAround(Blow blow) throws Exception {
    tenants.forEach(tenant -> tenant.beginHistory(random.nextLong(Long.MAX_VALUE)));
    awaitProgress();
    blow.strike();
    rig.cluster.awaitSettled();
    awaitProgress();
    tenants.forEach(Tenant::stopHistory);
    Map<String, Violation> violations = new LinkedHashMap<>();
    for (Tenant tenant : tenants) {
      History history = tenant.endHistory();
      Checker.check(history).ifPresent(violation -> violations.put(tenant.database, violation));
      for (Outcome outcome : Outcome.values()) {
        outcomes.merge(outcome, history.count(outcome), Long::sum);
      }
    }
    return violations;
  }

  /** Returns once every bank and every history has had some more commits. */
  void awaitProgress() {
    long deadline = System.nanoTime() + Rig.PATIENCE.toNanos();
    List<BooleanSupplier> tests = tenants.stream().map(Tenant::progress).toList();
    for (int i = 0; i < tests.size(); i++) {
      while (!tests.get(i).getAsBoolean()) {
        if (System.nanoTime() - deadline > 0) {
          throw new AssertionError("The database " + tenants.get(i).database + " has stalled");
        }
        LockSupport.parkNanos(POLL_NANOS);
      }
    }
  }

  /** Stops the banks, and returns what is wrong with their books. */
  List<String> closeBooks() throws InterruptedException {
    for (Tenant tenant : tenants) {
      tenant.bank.finish();
    }
    List<String> wrong = new ArrayList<>();
    for (Tenant tenant : tenants) {
      for (Bank.Check check : Rig.throughOutages(tenant.bank::audit)) {
        if (!check.passed()) {
          wrong.add(tenant.database + ": " + check.finding());
        }
      }
    }
    return wrong;
  }

  /** With the load stopped, no transaction may stay prepared, nor any decision be kept. */
  void assertNothingIsLeft() throws InterruptedException {
    if (rig.shards > 1) {
      rig.cluster.awaitStatus(
          "branches",
          rows ->
              rows.size() == rig.shards
                  && rows.stream().allMatch(row -> row.subList(1, 3).equals(List.of("0", "0"))));
    }
    for (Tenant tenant : tenants) {
      assertThat(Rig.throughOutages(tenant::prepared))
          .as("prepared in %s", tenant.database)
          .isEmpty();
    }
  }

  String summary() {
    long transfers = tenants.stream().mapToLong(tenant -> tenant.bank.acknowledged()).sum();
    return "%,d transfers, and in the histories %s".formatted(transfers, outcomes);
  }

  @Override
  public void close() {
    tenants.parallelStream().forEach(Tenant::close);
    probe.close();
  }
}
