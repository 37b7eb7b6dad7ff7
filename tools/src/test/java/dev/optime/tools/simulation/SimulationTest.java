package dev.optime.tools.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.engine.log.SimulatedDisk;
import dev.optime.engine.scheme.Schemes;
import dev.optime.engine.transaction.Meddling;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Seeded runs of the whole engine. A seed fixes everything, the scheme included. */
class SimulationTest {
  private static final int SEEDS = Integer.getInteger("optime.simulations", 1400);

  @Test
  void everyPromiseHolds() {
    Sweep.expectNoFailure("simulation", SEEDS, SimulationTest::play);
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
        Sweep.firstFailure(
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
        Sweep.firstFailure(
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
        Sweep.firstFailure(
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

  private static long play(long seed, Tally tally) {
    return new Run(
            seed,
            Sweep.schemeOf(seed),
            Sweep.ALL_SCHEMES,
            Schemes::create,
            new SimulatedDisk(),
            tally)
        .play();
  }
}
