package dev.optime.tools.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.engine.scheme.Scheme;
import dev.optime.engine.scheme.Schemes;
import dev.optime.tools.history.SerialModel;
import dev.optime.tools.isolation.ScheduleFiles;
import dev.optime.tools.schedule.Action;
import dev.optime.tools.schedule.Judge;
import dev.optime.tools.schedule.Player;
import dev.optime.tools.schedule.Schedule;
import dev.optime.tools.schedule.ScheduleParser;
import dev.optime.tools.schedule.Trace;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Plays the schedule files on the simulation: as they are written, and in every other order. */
class SimulatedScheduleTest {
  private static final String SCHEMES = "dev.optime.engine.scheme.Schemes#names";
  private static final int SEEDS_PER_FILE = 3;

  /** A file with more orders than this is left out. */
  private static final int MAX_ORDERS = Integer.getInteger("optime.orders", 130);

  /** Any two of these are serializable however they run, and all three need not be. */
  private static final String TRIO =
      """
      setup: x = 1, y = 2
      T1: read x
      T1: write y = x + 10
      T1: commit
      T2: write x 20
      T2: commit
      T3: begin read-only
      T3: scan
      T3: commit
      """;

  private long seed;

  static List<String> variants() throws Exception {
    return ScheduleFiles.all().values().stream()
        .flatMap(file -> file.variants().stream())
        .distinct()
        .toList();
  }

  @ParameterizedTest
  @MethodSource({SCHEMES, "variants"})
  void filesGoAsTheyExpect(String scheme) throws Exception {
    for (Map.Entry<String, Schedule> file : ScheduleFiles.all().entrySet()) {
      boolean speaks =
          Schemes.names().contains(scheme) || file.getValue().variants().contains(scheme);
      for (int run = 0; speaks && run < SEEDS_PER_FILE; run++) {
        Trace trace = play(file.getKey(), file.getValue(), scheme, Schemes::create);
        assertThat(Judge.failures(file.getValue(), scheme, trace))
            .as("%s%n%s%n", file.getKey(), trace)
            .isEmpty();
      }
    }
  }

  @ParameterizedTest
  @MethodSource(SCHEMES)
  void everyInterleavingIsSerializable(String scheme) throws Exception {
    Map<String, Schedule> files = ScheduleFiles.all();
    int played = 0;
    for (Map.Entry<String, Schedule> file : files.entrySet()) {
      Interleavings orders = new Interleavings(file.getValue(), true);
      if (orders.count() > MAX_ORDERS) {
        orders = new Interleavings(file.getValue(), false);
      }
      if (orders.count() <= MAX_ORDERS) {
        orders.forEach(order -> play(file.getKey(), order, scheme, Schemes::create));
        played++;
      }
    }
    new Interleavings(trio(), false).forEach(order -> play("trio", order, scheme, Schemes::create));
    System.out.printf(
        "%s: %,d orders of the trio and of %d of %d files%n", scheme, seed, played, files.size());
    assertThat(played).isPositive();
  }

  @Test
  void eachOrderComesOnce() {
    Interleavings orders = new Interleavings(trio(), false);
    Set<Schedule> distinct = new HashSet<>();
    orders.forEach(order -> assertThat(distinct.add(order)).isTrue());
    assertThat(distinct).hasSize(210);
    assertThat(orders.count()).isEqualTo(210);
  }

  @Test
  void someOrderOfTheTrioGivesAwayAPlantedBug() {
    Sabotage bug = Sabotage.READS_ARE_NOT_VALIDATED;
    Interleavings orders = new Interleavings(trio(), false);
    assertThatThrownBy(() -> orders.forEach(order -> play("trio", order, bug.scheme, bug::create)))
        .hasMessageContaining("NOT_SERIALIZABLE");
  }

  @Test
  void whatAnOpenTransactionHoldsCountsAsLeftOver() {
    SimulatedStage stage = new SimulatedStage(0, "locking:escalation=1", Schemes::create);
    act(stage, "snapshot", new Action.Begin(true));
    act(stage, "writer", new Action.Begin(false), new Action.Write("x", 1), new Action.Commit());
    act(stage, "scanner", new Action.Begin(false), Action.Scan.ALL);
    act(stage, "waiter", new Action.Begin(false), new Action.Read(List.of("y", "z"), false));
    act(stage, "waiter", new Action.Write("x", 2));
    assertThatThrownBy(() -> Leftovers.check(stage.machine()))
        .hasMessageContainingAll(
            "has a claim",
            "has a waiter",
            "has an old version",
            "has a guard",
            "is wanted whole",
            "cannot be evicted",
            "bytes are accounted for");
  }

  private static void act(SimulatedStage stage, String transaction, Action... actions) {
    for (Action action : actions) {
      var unused = stage.perform(transaction, action);
      stage.settle();
    }
  }

  private static Schedule trio() {
    return ScheduleParser.parse(TRIO, List.of());
  }

  private Trace play(
      String name, Schedule schedule, String scheme, Function<String, Scheme> schemes) {
    SimulatedStage stage = new SimulatedStage(seed++, scheme, schemes);
    Trace trace = null;
    try {
      trace = Player.play(schedule, stage);
      assertThat(SerialModel.check(schedule, trace)).isEmpty();
      Leftovers.check(stage.machine());
      return trace;
    } catch (AssertionError | RuntimeException e) {
      Object course = trace == null ? schedule.steps() : trace;
      throw new AssertionError("%s under %s: %s%n%s".formatted(name, scheme, e, course), e);
    }
  }
}
