package dev.optime.tools.lab;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.optime.Admin.DatabaseInfo;
import dev.optime.AsyncConnection;
import dev.optime.Client;
import dev.optime.Optime;
import dev.optime.engine.Probe;
import dev.optime.engine.Server;
import dev.optime.tools.lab.Measurement.Lists;
import dev.optime.tools.lab.Mix.Operation;
import java.time.Duration;
import java.util.Collections;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LabTest {
  private static final Lists UNSAMPLED = Lists.of(new IntSummaryStatistics(), 0);

  @Test
  void successIsTheMeanOverClientsThatFinishedSomething() {
    Score score = new Score(3);
    score.aborted(2);
    score.reset();
    score.committed(0, 2_000_000);
    score.committed(1, 2_000_000);
    IntStream.range(0, 3).forEach(i -> score.aborted(1));

    Measurement measurement = score.measurement(0.5, UNSAMPLED);

    assertThat(measurement.successPercent()).isEqualTo(62.5);
    assertThat(measurement.differencePoints()).isEqualTo(75);
    assertThat(Metric.THROUGHPUT.of(measurement)).isEqualTo(4);
    assertThat(measurement.medianMillis()).isCloseTo(2, within(0.01));
  }

  @Test
  void aFailureThatIsNoConflictSpoilsTheTrial() {
    Score score = new Score(1);
    score.broke(new IllegalStateException("the socket closed"));
    score.reset();

    assertThatThrownBy(() -> score.measurement(1, UNSAMPLED)).hasMessageContaining("socket closed");
  }

  @Test
  void transactionsComeInEveryOrderAndKeepToTheirShare() {
    Random random = new Random(1);
    Mix mix = Mix.BASE.withShare(1);
    int[] share = mix.share(random);
    List<List<Operation>> all =
        Stream.generate(() -> mix.transaction(share, random)).limit(200).toList();

    assertThat(share).hasSize(10).doesNotHaveDuplicates().isNotEqualTo(mix.share(random));
    assertThat(all.stream().map(each -> each.stream().map(Operation::write).toList()).distinct())
        .hasSize(6);
    assertThat(all.stream().flatMap(List::stream).mapToInt(each -> (int) each.key()).toArray())
        .containsOnly(share);
  }

  @Test
  void theProbeCountsTheReadsBehindEachTentativeWrite() {
    try (Server server = Server.builder().memoryOnly().scheme("timestamp").port(0).start();
        Client client = Optime.connect(server.url())) {
      AsyncConnection writer = client.asyncConnection();
      writer.begin();
      writer.write(Actor.ENTRIES, 1L, 1L);
      writer.write(Actor.ENTRIES, 2L, 1L);
      writer.flush().join();
      List<CompletableFuture<Long>> reads =
          Stream.of(1L, 1L, 2L)
              .map(
                  key -> {
                    AsyncConnection reader = client.asyncConnection();
                    reader.begin();
                    return reader.read(Actor.ENTRIES, key);
                  })
              .toList();
      writer.flush().join(); // It shares the readers' socket, so they have arrived.
      Probe probe = new Probe(server);

      assertThat(probe.suspendedLengths()).containsExactlyInAnyOrder(2, 1);
      writer.commit().join();
      assertThat(reads).map(CompletableFuture::join).containsOnly(1L);
      assertThat(probe.suspendedLengths()).isEmpty();
    }
  }

  @Test
  void conflictsAreCountedAndAnInterruptedTrialDropsItsDatabase() throws Exception {
    try (Server server = Server.builder().memoryOnly().port(0).start();
        Site site = Site.connect(server.url())) {
      Trial crowded = new Trial("backward", Mix.BASE.withEntries(2));
      Measurement measurement = crowded.run(site, Duration.ofMillis(50), null);
      assertThat(measurement.commits()).isLessThan(measurement.attempts());

      Scratch scratch = Scratch.create(site.admin(), "backward");
      Thread.currentThread().interrupt();
      scratch.close();

      assertThat(Thread.interrupted()).isTrue();
      assertThat(site.admin().databases()).map(DatabaseInfo::name).containsExactly("main");
    }
  }

  @Test
  void aScratchUrlKeepsHostsAndOptions() {
    Scratch scratch = new Scratch(null, "x");

    assertThat(scratch.url("optime://a")).isEqualTo("optime://a/x");
    assertThat(scratch.url("optime://a?sockets=2")).isEqualTo("optime://a/x?sockets=2");
    assertThat(scratch.url("optime://[::1]:1,b/shop?sockets=2"))
        .isEqualTo("optime://[::1]:1,b/x?sockets=2");
  }

  @Test
  void namesStayTextAndWhatWasNotMeasuredIsNotDrawn() {
    String name = "<b>\"&%s";
    Measurement nothing = new Score(1).measurement(1, UNSAMPLED);
    List<Figure> figures =
        List.of(new Figure(Experiment.CONTENTION, Map.of(name, Collections.nCopies(4, nothing))));
    Lab.Plan plan = new Lab.Plan(List.of(), List.of(name), Duration.ofSeconds(1), name);

    assertThat(new Page(plan, figures, List.of(name)).html())
        .contains("&lt;b&gt;&quot;&amp;%s", "<td>n/a</td>")
        .doesNotContain("<b>", "NaN", "Infinity");
    assertThat(Csv.of(figures)).endsWith("\n9,\"<b>\"\"&%s\",100,10,2,2,100,1,0,0,,,0,,,,,\n");
  }

  @Test
  void axesReachTheirValuesInEitherDirection() {
    assertThat(Axis.linear(100).ticks()).containsExactly(0.0, 20.0, 40.0, 60.0, 80.0, 100.0);
    assertThat(Axis.linear(11).ticks()).containsExactly(0.0, 5.0, 10.0, 15.0);
    assertThat(new Axis(List.of(1000.0, 1.0), true).fraction(10)).isCloseTo(2 / 3.0, within(1e-9));
  }
}
