package dev.optime.tools.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.engine.log.SimulatedDisk;
import dev.optime.engine.scheme.Schemes;
import dev.optime.engine.transaction.Meddling;
import dev.optime.tools.history.Seeds;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongConsumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Seeded runs of the whole engine. A seed fixes everything, the scheme included. */
class SimulationTest {
  private static final int SEEDS = Integer.getInteger("optime.simulations", 1400);
  private static final int MAX_REPORTED_FAILURES = 10;
  private static final int MAX_SEEDS_TO_CATCH = 1000;

  private static final Map<String, List<String>> OPTIONS =
      Map.of(
          "forward",
          List.of("", ":policy=abort-readers", ":policy=wait"),
          "locking",
          List.of(
              "", ":escalation=3", ":wait-limit=80", ":lifetime=80", ":lifetime=80,escalation=3"));

  private static final List<String> ALL_SCHEMES =
      Schemes.names().stream().flatMap(name -> optionsOf(name).stream().map(name::concat)).toList();

  @Test
  void everyPromiseHolds() {
    long first = Seeds.forTest("simulation");
    long start = System.nanoTime();
    Tally tally = new Tally();
    List<AssertionError> failures = new ArrayList<>();
    for (long seed = first; seed < first + SEEDS; seed++) {
      try {
        play(seed, tally);
      } catch (AssertionError | RuntimeException e) {
        failures.add(new AssertionError("seed " + seed + " under " + schemeOf(seed) + ": " + e, e));
        if (failures.size() == MAX_REPORTED_FAILURES) {
          break;
        }
      }
    }
    if (!failures.isEmpty()) {
      failures.stream().skip(1).forEach(other -> System.out.println(other.getMessage()));
      throw failures.get(0);
    }
    System.out.printf(
        "  %,d seeds passed in %.1f s: %s%n",
        SEEDS, (System.nanoTime() - start) / 1e9, tally.counts());
  }

  @Test
  void oneSeedGivesOneTraceAndTheSeedsMeetEveryTrouble() {
    int seeds = 210;
    Tally tally = new Tally();
    Set<Long> digests = new HashSet<>();
    for (long seed = 0; seed < seeds; seed++) {
      long digest = play(seed, tally);
      assertThat(play(seed, new Tally())).as("seed %d", seed).isEqualTo(digest);
      digests.add(digest);
    }
    assertThat(digests).hasSize(seeds);
    assertThat(tally.counts())
        .containsKeys("commit", "snapshot", "crash", "late read", "BELOW_FLOOR", "CANCELLED")
        .containsKeys("CONFLICT", "DEADLOCK", "LOCK_TIMEOUT", "IDLE_TIMEOUT")
        .containsKeys("scheme change", "table drop", "aborted by the operator")
        .containsKeys("rollback", "child's commit", "child's CONFLICT", "child's BELOW_FLOOR")
        .containsKeys("prepared and COMMITTED", "prepared and ABORTED", "crash while prepared")
        .containsKeys("resolved as prepared")
        .containsKeys("resolved COMMITTED", "resolved ABORTED", "resolved LOST");
  }

  @ParameterizedTest
  @EnumSource
  void plantedBugIsCaught(Sabotage bug) {
    String symptom =
        firstFailure(
            bug,
            seed ->
                new Run(seed, bug.scheme, List.of(), bug::create, new SimulatedDisk(), new Tally())
                    .play());
    assertThat(symptom).containsPattern("^(" + bug.symptom + ")");
  }

  @ParameterizedTest
  @EnumSource
  void meddlingIsCaught(Meddling bug) {
    String symptom =
        firstFailure(
            bug,
            seed ->
                new Run(
                        seed,
                        bug.scheme,
                        List.of(),
                        Schemes::create,
                        new SimulatedDisk(),
                        new Tally())
                    .meddledWith(bug.meddler())
                    .play());
    assertThat(symptom).containsPattern("^(NOT_SERIALIZABLE|TORN_VIEW)");
  }

  @Test
  void aDiskThatSkipsItsSyncsIsCaught() {
    SimulatedDisk.Skip skip = SimulatedDisk.Skip.FILE_SYNC;
    String symptom =
        firstFailure(
            skip,
            seed ->
                new Run(
                        seed,
                        Schemes.DEFAULT,
                        List.of(),
                        Schemes::create,
                        new SimulatedDisk(skip),
                        new Tally())
                    .play());
    assertThat(symptom).containsPattern("^(NOT_SERIALIZABLE|UNRESOLVED)");
  }

  private static String firstFailure(Object bug, LongConsumer run) {
    for (long seed = 0; seed < MAX_SEEDS_TO_CATCH; seed++) {
      try {
        run.accept(seed);
      } catch (AssertionError e) {
        System.out.println(bug + " is caught by seed " + seed);
        return e.getMessage();
      }
    }
    return "nothing";
  }

  private static long play(long seed, Tally tally) {
    return new Run(seed, schemeOf(seed), ALL_SCHEMES, Schemes::create, new SimulatedDisk(), tally)
        .play();
  }

  private static List<String> optionsOf(String scheme) {
    return OPTIONS.getOrDefault(scheme, List.of(""));
  }

  private static String schemeOf(long seed) {
    List<String> names = Schemes.names();
    String name = names.get(Math.floorMod(seed, names.size()));
    List<String> options = optionsOf(name);
    return name + options.get(Math.floorMod(seed / names.size(), options.size()));
  }
}
