package dev.optime.tools.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.optime.engine.scheme.Schemes;
import dev.optime.tools.history.Seeds;
import dev.optime.tools.history.Violation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Histories and banks on a cluster of real processes, under faults. The seed fixes the programs and
 * the order of the faults, though not the timing. A failure leaves the members' folders and logs.
 */
@Timeout(600)
class ClusterFaultsTest {
  /** Rounds of every fault, or 0 for the short form. */
  private static final int ROUNDS = Integer.getInteger("optime.rounds", 0);

  private static final Duration TARGET = Duration.ofSeconds(5);

  private static final List<Fault> SHORT_FORM =
      List.of(
          Fault.KILL_LEADER,
          Fault.KILL_FOLLOWER,
          Fault.RESET_LEADER,
          Fault.FREEZE_LEADER,
          Fault.KILL_ALL);

  private static final List<Fault> SHORT_FORM_WITH_SHARDS =
      List.of(Fault.KILL_LEADER, Fault.BLACK_HOLE_LEADER, Fault.KILL_ALL, Fault.JOIN);

  /** Shards cost so much CPU that all seven would starve the test that runs beside this one. */
  private static final int SHORT_FORM_SCHEMES_WITH_SHARDS = 3;

  @TempDir(cleanup = CleanupMode.ON_SUCCESS)
  Path folder;

  @BeforeEach
  void needsSeveralLoopbackAddresses() {
    assumeTrue(Network.isPossible(), "127.0.0.1 is the only loopback address");
  }

  static IntStream shardCounts() {
    Integer chosen = Integer.getInteger("optime.shards");
    return chosen != null ? IntStream.of(chosen) : IntStream.of(1, 4);
  }

  @ParameterizedTest
  @MethodSource("shardCounts")
  void everyPromiseHolds(int shards) throws Exception {
    long seed = Seeds.forTest("a cluster with " + shards + " shards in " + folder);
    Map<Fault, List<Duration>> outages = new EnumMap<>(Fault.class);
    try (Rig rig = new Rig(folder, shards)) {
      rig.start();
      try (Ordeal ordeal = new Ordeal(rig, seed)) {
        // Under load a read would wait for the commits before it, whether or not it had to.
        ordeal.endure(Fault.DEPOSE_LEADER);
        schemes(shards, new Random(seed)).forEach(ordeal::admit);
        for (Fault fault : faults(shards, new Random(seed))) {
          System.out.printf("  %tT %-20s", System.currentTimeMillis(), fault);
          Duration outage = ordeal.endure(fault);
          System.out.printf("commits resumed after %,d ms%n", outage.toMillis());
          outages.computeIfAbsent(fault, none -> new ArrayList<>()).add(outage);
        }
        assertThat(ordeal.closeBooks()).isEmpty();
        ordeal.assertNothingIsLeft();
        System.out.println("  checked " + ordeal.summary());
      }
      rig.cluster.killAll();
      assertThat(firstSegments(rig)).as("logs that were never purged").hasSizeLessThan(3 * shards);
    }
    if (ROUNDS > 0) {
      outages.forEach(ClusterFaultsTest::print);
    }
  }

  /** The bug is that of members that acknowledge what they have not put on disk. */
  @Test
  void aClusterThatForgetsCommitsIsCaught() throws Exception {
    long seed = Seeds.forTest("a forgetful cluster in " + folder);
    try (Rig rig = new Rig(folder, 1)) {
      rig.start();
      try (Ordeal ordeal = new Ordeal(rig, seed)) {
        List.of("backward", "locking", "timestamp").forEach(ordeal::admit);

        Map<String, Violation> violations = ordeal.violationsAround(() -> forget(rig, ordeal));

        assertThat(violations.values())
            .extracting(Violation::kind)
            .contains(Violation.Kind.NOT_SERIALIZABLE);
        assertThat(ordeal.closeBooks()).anyMatch(finding -> finding.contains("exactly once"));
      }
    }
  }

  private void forget(Rig rig, Ordeal ordeal) throws IOException {
    List<String> members = rig.cluster.members();
    members.forEach(rig.cluster::freeze);
    for (String id : members) {
      copy(rig.cluster.folder(id), folder.resolve(id + "-then"));
    }
    members.forEach(rig.cluster::thaw);
    // With so few keys, a short stretch of a history can cancel out or be overwritten unseen.
    for (int stretch = 0; stretch < 20; stretch++) {
      ordeal.awaitProgress();
    }
    rig.cluster.killAll();
    for (String id : members) {
      Files.move(rig.cluster.folder(id), folder.resolve(id + "-forgotten"));
      Files.move(folder.resolve(id + "-then"), rig.cluster.folder(id));
    }
    rig.cluster.start(members);
  }

  private static List<String> schemes(int shards, Random random) {
    List<String> schemes = new ArrayList<>(Schemes.names());
    Collections.shuffle(schemes, random);
    return ROUNDS == 0 && shards > 1 ? schemes.subList(0, SHORT_FORM_SCHEMES_WITH_SHARDS) : schemes;
  }

  private static List<Fault> faults(int shards, Random random) {
    List<Fault> faults = new ArrayList<>();
    if (ROUNDS == 0) {
      faults.addAll(shards == 1 ? SHORT_FORM : SHORT_FORM_WITH_SHARDS);
      Collections.shuffle(faults, random);
      return faults;
    }
    for (int round = 0; round < ROUNDS; round++) {
      List<Fault> each =
          new ArrayList<>(EnumSet.complementOf(EnumSet.of(Fault.JOIN, Fault.JOIN_AND_KILL)));
      Collections.shuffle(each, random);
      faults.addAll(each);
    }
    faults.add(faults.size() * 2 / 3, random.nextBoolean() ? Fault.JOIN : Fault.JOIN_AND_KILL);
    return faults;
  }

  private static void print(Fault fault, List<Duration> outages) {
    List<Duration> sorted = outages.stream().sorted().toList();
    System.out.printf(
        "  %-20s %3d times: median %,6d ms, longest %,6d ms, %d over %d s%n",
        fault,
        sorted.size(),
        sorted.get(sorted.size() / 2).toMillis(),
        sorted.get(sorted.size() - 1).toMillis(),
        sorted.stream().filter(outage -> outage.compareTo(TARGET) > 0).count(),
        TARGET.toSeconds());
  }

  /** Ratis names a segment after its first entry. */
  private static List<Path> firstSegments(Rig rig) throws IOException {
    try (Stream<Path> files = Files.walk(rig.folder)) {
      return files
          .filter(file -> file.getFileName().toString().matches("log_(inprogress_0|0-\\d+)"))
          .toList();
    }
  }

  private static void copy(Path from, Path to) throws IOException {
    try (Stream<Path> files = Files.walk(from)) {
      for (Path file : files.toList()) {
        Files.copy(file, to.resolve(from.relativize(file)));
      }
    }
  }
}
