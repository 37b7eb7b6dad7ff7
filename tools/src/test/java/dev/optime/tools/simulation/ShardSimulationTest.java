package dev.optime.tools.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Seeded runs of routers, shards and their agents. */
class ShardSimulationTest {
  private static final int SEEDS = Integer.getInteger("optime.simulations", 140);
  private static final int CRASHES_PER_POINT = 2;
  private static final int MAX_SEEDS_PER_POINT = 50;
  private static final int MAX_SEEDS_TO_MEET_ALL = 500;

  @Test
  void everyPromiseHolds() {
    Sweep.expectNoFailure("simulation of shards", SEEDS, (seed, tally) -> run(seed, tally).play());
  }

  @Test
  void eachPartyMayDieAtEachStepOfTheCommit() {
    long seed = 0;
    for (Ambush.Point point : Ambush.Point.ALL) {
      Tally tally = new Tally();
      for (int i = 0;
          i < MAX_SEEDS_PER_POINT && tally.of(point.toString()) < CRASHES_PER_POINT;
          i++) {
        try {
          run(++seed, tally).ambushedAt(point).play();
        } catch (AssertionError | RuntimeException e) {
          throw new AssertionError(point + ", seed " + seed + ": " + e, e);
        }
      }
      assertThat(tally.of(point.toString()))
          .as("%s", point)
          .isGreaterThanOrEqualTo(CRASHES_PER_POINT);
    }
  }

  @Test
  void oneSeedGivesOneTrace() {
    int seeds = 21;
    Set<Long> digests = new HashSet<>();
    for (long seed = 0; seed < seeds; seed++) {
      long digest = run(seed, new Tally()).play();
      assertThat(run(seed, new Tally()).play()).as("seed %d", seed).isEqualTo(digest);
      digests.add(digest);
    }
    assertThat(digests).hasSize(seeds);
  }

  @Test
  void theSeedsMeetEveryTrouble() {
    List<String> events =
        """
        commit on one shard, commit across shards, snapshot, void freeze
        lost request, lost reply, late request, silent shard, silent caller
        repeated query, stale Apply, stale Ask, stale Mirror
        shard crashed, leader deposed, router killed
        CONFLICT, DEADLOCK, BELOW_FLOOR, CANCELLED
        scheme change, table drop, rollback, child's commit
        prepared and COMMITTED, prepared and ABORTED, resolved as prepared
        resolved COMMITTED, resolved ABORTED, resolved LOST
        """
            .lines()
            .flatMap(line -> Stream.of(line.split(", ")))
            .toList();
    Tally tally = new Tally();
    Set<String> met = tally.counts().keySet();
    for (long seed = 0; seed < MAX_SEEDS_TO_MEET_ALL && !met.containsAll(events); seed++) {
      run(seed, tally).play();
    }
    assertThat(met).containsAll(events);
  }

  @ParameterizedTest
  @EnumSource
  void plantedBugIsCaught(ShardSabotage bug) {
    String symptom = Sweep.firstFailure(bug, seed -> bug.run(seed).play());
    assertThat(symptom).containsPattern("^(" + bug.symptom + ")");
  }

  private static ShardRun run(long seed, Tally tally) {
    return new ShardRun(seed, Sweep.schemeOf(seed), Cluster.Tampering.NONE, tally);
  }
}
