package dev.optime.tools;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.optime.tools.Invocation.Outcome;
import dev.optime.tools.bench.Peer;
import dev.optime.tools.bench.Workload;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Runs that are far too short to measure anything, but take every step. */
class BenchCommandTest {
  private static final String BRIEFLY =
      "bench --accounts 1000 --rounds 1 --peer-clients 4 --threads 4 --in-flight 8";

  @TempDir Path temporary;

  @Test
  void runsEveryWorkloadAndReportsAMissingPeer() throws Exception {
    ProcessBuilder bench = bench("--seconds 0.1 --warm-up 0 --targets optime,redis");
    bench.environment().put("PATH", temporary.toString());

    Outcome outcome = Invocation.run(bench);

    assertThat(outcome.exitCode()).as(outcome.err()).isZero();
    for (Workload workload : Workload.values()) {
      assertThat(outcome.out())
          .containsSubsequence(
              "## " + workload,
              "4 threads",
              "8 in flight",
              "invariant holds",
              "Redis: missing, redis-server is not on the PATH");
    }
    assertThat(temporary).isEmptyDirectory();
  }

  @ParameterizedTest
  @EnumSource(Peer.class)
  void drivesAPeerThatIsInstalled(Peer peer) throws Exception {
    assumeTrue(peer.target().missing().isEmpty());

    Outcome outcome =
        Invocation.run(
            bench("--seconds 0.1 --warm-up 0 --workloads read-mostly,scan --targets " + peer));

    assertThat(outcome.exitCode()).as(outcome.err()).isZero();
    assertThat(outcome.out()).containsSubsequence("read-mostly", "4 clients", "scan", "4 clients");
    assertThat(outcome.out()).contains(peer.target().caveat().orElse("invariant holds"));
    assertThat(temporary).isEmptyDirectory();
  }

  @Test
  void stopsItsServersWhenItIsStopped() throws Exception {
    try (Invocation bench =
        new Invocation(bench("--seconds 60 --warm-up 0.1 --targets optime,h2"))) {
      bench.awaitErr("warm-up");
      List<ProcessHandle> servers = bench.handle().descendants().toList();

      bench.handle().destroy();

      Outcome outcome = bench.outcome();
      assertThat(outcome.err()).endsWith("optime: interrupted");
      assertThat(outcome.exitCode()).isEqualTo(130);
      assertThat(servers).hasSize(2).noneMatch(ProcessHandle::isAlive);
      assertThat(temporary).isEmptyDirectory();
    }
  }

  private ProcessBuilder bench(String options) throws Exception {
    // PostgreSQL may run as another user, who has to reach its folder.
    Files.setPosixFilePermissions(temporary, PosixFilePermissions.fromString("rwx--x--x"));
    return Invocation.optime(temporary, (BRIEFLY + " " + options).split(" ", -1));
  }
}
