package dev.optime.tools.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.engine.Server;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RawTest {
  private static Server server;

  @TempDir Path folder;

  @BeforeAll
  static void start() {
    server = Server.builder().memoryOnly().port(0).start();
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @ParameterizedTest
  @CsvSource({
    "TRANSFER, adaptive, 0, 2, 2",
    "TRANSFER, timestamp, 1000, 2, 2",
    "HOT, backward, 0, 2, 2",
    "HOT, locking, 0, 2, 2",
    "ONE_SHOT, adaptive, 0, 1, 1",
    "READ_MOSTLY, multiversion, 0, 1, 2",
    "SCAN, forward, 0, 2, 2"
  })
  void bareFramesKeepTheInvariant(
      Workload workload, String scheme, int rate, double fewestTrips, double mostTrips) {
    Target target =
        new OptimeTarget(
            scheme,
            true,
            unused -> {
              ScratchDatabase scratch = ScratchDatabase.create(server.url(), scheme);
              return new OptimeTarget.Server(
                  scratch.url(), ProcessHandle.current(), scratch::close);
            });
    List<Integer> many = List.of(32);
    Duration turn = Duration.ofMillis(200);
    Plan plan = new Plan(workload, 1_000, many, many, many, Duration.ZERO, turn, 1, rate, folder);
    PrintWriter nowhere = new PrintWriter(Writer.nullWriter());

    Result result = Bench.run(plan, List.of(target), nowhere, nowhere).results.get(0);

    assertThat(result.discrepancy()).isEmpty();
    Result.Row row = result.rows().get(0);
    assertThat(row.traffic().orElseThrow().roundTrips()).isBetween(fewestTrips, mostTrips);
    if (workload == Workload.HOT) {
      assertThat(row.tally().successRate()).as("some were retried").isLessThan(1);
    }
  }

  @Test
  void theMeterCountsWhatTheSpecificationSaysAPingTakes() throws Exception {
    try (Meter meter = Meter.before(Endpoint.of(server.url()));
        RawSocket socket = new RawSocket(meter.endpoint())) {
      socket.shakeHands("main");
      meter.reset();

      for (int trip = 0; trip < 5; trip++) {
        socket.send(Protocol.CONTROL_STREAM, new Request.Bind(trip, "t", "long", "long"));
        socket.send(Protocol.CONTROL_STREAM, new Request.Ping());
        while (!socket.frames().next()) {
          socket.exchange();
        }
        assertThat(socket.frames().reply()).isInstanceOf(Reply.Ok.class);
      }

      // A BIND of these names is 16 bytes, and a PING and its OK are 3 each.
      assertThat(meter.reading().per(5)).isEqualTo(new Traffic(19, 3, 1));
    }
  }

  @Test
  void aRefusalIsQuoted() {
    Endpoint absent = new Endpoint(Endpoint.of(server.url()).hosts(), "absent", "");

    assertThatThrownBy(() -> RawClient.load(absent, 1)).hasMessageContaining("NO_SUCH_DATABASE");
  }
}
