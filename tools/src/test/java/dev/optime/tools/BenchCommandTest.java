package dev.optime.tools;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.Optime;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.engine.Server;
import dev.optime.tools.Invocation.Outcome;
import dev.optime.tools.bench.Peer;
import dev.optime.tools.bench.Workload;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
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
              "Round trips",
              "invariant holds",
              "Redis: missing, redis-server is not on the PATH");
    }
    assertThat(temporary).isEmptyDirectory();
  }

  @Test
  void setsOptimeBesideTheFloorAndTenTimesTheAccounts() throws Exception {
    Outcome outcome =
        Invocation.run(
            bench("--seconds 0.5 --warm-up 0 --workloads transfer --targets optime,large,floor"));

    assertThat(outcome.exitCode()).as(outcome.err()).isZero();
    assertThat(outcome.out())
        .containsSubsequence(
            "Echo", "Bare sync", "The floor: ", "The usual rate: ", "10x accounts: invariant holds")
        .doesNotContain("Floor: invariant");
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
  void keepsToARateOnAServerThatItLeavesAsItWas() throws Exception {
    Table<Long, Long> accounts = Table.of("accounts", Codec.LONG, Codec.LONG);
    Path json = temporary.resolve("report.json");
    try (Server server = Server.builder().memoryOnly().port(0).start();
        Client client = Optime.connect(server.url());
        Connection connection = client.connection()) {
      connection.write(accounts, 0L, 7L);
      client.admin().changeScheme("main", "locking");
      String options = " --workloads one-shot --rate 100 --seconds 0.2 --warm-up 0 --json " + json;

      Outcome outcome =
          Invocation.run(
              Invocation.optime(
                  temporary, (BRIEFLY + " --url " + server.url() + options).split(" ", -1)));

      assertThat(outcome.exitCode()).as(outcome.err()).isZero();
      assertThat(client.admin().databases()).hasSize(1);
      assertThat(connection.scan(accounts, Range.all())).containsExactly(Map.entry(0L, 7L));
    }
    JsonNode report = new ObjectMapper().readTree(json.toFile());
    assertThat(report.get("formatVersion").asInt()).isEqualTo(1);
    JsonNode target = report.at("/workloads/0/targets/0");
    assertThat(target.get("name").asText()).isEqualTo("Optime locking");
    assertThat(target.get("invariantHolds").asBoolean()).isTrue();
    assertThat(target.get("loads")).hasSize(2);
    for (JsonNode load : target.get("loads")) {
      assertThat(load.at("/fixedRate/due").asInt()).isEqualTo(20);
      assertThat(load.get("commits").asInt()).isBetween(1, 20);
      assertThat(load.at("/perTransaction/roundTrips").asDouble()).isEqualTo(1);
    }
  }

  @Test
  void dropsItsScratchDatabaseWhenItIsStopped() throws Exception {
    try (Server server = Server.builder().memoryOnly().port(0).start();
        Client client = Optime.connect(server.url())) {
      String line = "bench --raw --accounts 100 --seconds 60 --warm-up 0.1 --url " + server.url();
      try (Invocation bench = new Invocation(Invocation.optime(temporary, line.split(" ", -1)))) {
        bench.awaitErr("warm-up");
        assertThat(client.admin().databases()).hasSize(2);

        bench.handle().destroy();

        assertThat(bench.outcome().exitCode()).isEqualTo(130);
        assertThat(client.admin().databases()).hasSize(1);
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          bench --rate 0                           | --rate must be from 1
          bench --raw --threads 4                  | --raw uses no driver
          bench --raw --jdbc                       | --raw uses no driver
          bench --shards 1                         | --shards must be from 2
          bench --raw --targets cluster            | a cluster is measured through the driver
          bench --json no/such/folder/report.json  | --json must be a file that can be written
          bench --url URL --targets redis          | --url measures only optime
          bench --url URL --set a=b                | it takes no --set
          bench --url optime:mem:x                 | the URL must start with optime://
          ycsb --workloads g                       | there is no workload 'g'
          ycsb --records 0                         | --records must be from 1
          ycsb --operations 3 --threads 4          | cannot exceed
          ycsb --url URL --dir .                   | it takes no --dir
          """)
  void aMistakeIsNamedBeforeAnythingStarts(String line, String message) {
    StringWriter err = new StringWriter();

    int exitCode = Main.commandLine().setErr(new PrintWriter(err)).execute(line.split(" ", -1));

    assertThat(exitCode).isPositive();
    assertThat(err.toString()).contains(message).doesNotContain("\tat ");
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
    String line = BRIEFLY + " --jvm-option=-XX:TieredStopAtLevel=1 " + options;
    return Invocation.optime(temporary, line.split(" ", -1));
  }
}
