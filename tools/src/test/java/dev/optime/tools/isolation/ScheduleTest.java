package dev.optime.tools.isolation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.optime.engine.Backstage;
import dev.optime.engine.PlantedBug;
import dev.optime.engine.Server;
import dev.optime.engine.scheme.Schemes;
import dev.optime.tools.history.Deployment;
import dev.optime.tools.history.SerialModel;
import dev.optime.tools.schedule.Judge;
import dev.optime.tools.schedule.Schedule;
import dev.optime.tools.schedule.ScheduleParser;
import dev.optime.tools.schedule.Trace;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Plays every schedule file under every scheme, over a real socket. */
class ScheduleTest {
  private static final List<Deployment> DURABLE =
      List.of(Deployment.DURABLE, Deployment.DURABLE_EVICTING);

  private final Deque<AutoCloseable> toClose = new ArrayDeque<>();

  @TempDir Path folder;

  @TestFactory
  Stream<DynamicTest> noAnomalyOccurs() throws Exception {
    Map<String, Schedule> schedules = ScheduleFiles.all();
    Set<String> schemes = new LinkedHashSet<>(Schemes.names());
    schedules.values().forEach(schedule -> schemes.addAll(schedule.variants()));
    List<DynamicTest> tests = new ArrayList<>();
    for (String scheme : schemes) {
      boolean plain = Schemes.names().contains(scheme);
      for (Deployment deployment : plain ? DURABLE : List.of(Deployment.MEMORY)) {
        Theatre theatre = open(deployment.server(scheme, folder.resolve("s" + tests.size())));
        schedules.forEach(
            (name, schedule) -> {
              // Options change who waits, so a file speaks only for those that it names.
              boolean judged = plain || schedule.variants().contains(scheme);
              String title = name + " under " + scheme + ", " + deployment;
              tests.add(
                  dynamicTest(
                      title,
                      () -> {
                        Trace trace = theatre.play(name, schedule);
                        if (judged) {
                          assertThat(Judge.failures(schedule, scheme, trace))
                              .as("%s%n%s%n", title, trace)
                              .isEmpty();
                        }
                        assertThat(SerialModel.check(schedule, trace))
                            .as("%s%n%s%n", title, trace)
                            .isEmpty();
                        assertThat(Backstage.waitingTransactions(theatre.server)).isZero();
                      }));
            });
      }
    }
    return tests.stream();
  }

  @ParameterizedTest
  @CsvSource({
    "NO_VALIDATION, p4-lost-update",
    "TORN_READS, g-single-read-skew",
    "NO_VALIDATION, g2-item-write-skew",
    "NO_VALIDATION, write-skew-on-absent-keys",
    "NO_VALIDATION, stale-read-across-delete-and-reinsert",
    "NO_RANGE_PROTECTION, g2-anti-dependency-cycle",
    "NO_RANGE_PROTECTION, write-skew-on-empty-ranges",
    "NO_RANGE_PROTECTION, reverse-scan-with-limit-guards-what-it-passed"
  })
  void plantedBugIsCaughtByTheFileAndByTheModel(PlantedBug bug, String name) throws Exception {
    Schedule schedule = ScheduleFiles.all().get(name);
    Trace trace =
        open(bug.plantIn(Deployment.MEMORY.server(PlantedBug.SCHEME, folder))).play(name, schedule);
    assertThat(Judge.failures(schedule, PlantedBug.SCHEME, trace)).as("%s", trace).isNotEmpty();
    assertThat(SerialModel.check(schedule, trace)).as("%s", trace).isPresent();
  }

  @Test
  void waitsAndDeadlocksAreSeenOverASocket() throws Exception {
    Schedule schedule =
        ScheduleParser.parse(
            """
            setup: x = 1, y = 2
            T1: read x for update -> proceeds
            T2: read y for update -> proceeds
            T1: read y for update -> waits
            T2: read x for update -> aborts
            T1: resumes -> [y=2]
            T3: read x for update -> waits
            T1: write x = x + y
            T1: commit
            T3: resumes -> [x=3]
            T4: read x for update -> waits
            T3: abort
            T4: resumes -> [x=3]
            T4: commit
            T2: commit -> aborts
            """,
            List.of());
    Theatre theatre = open(Deployment.DURABLE.server("locking", folder));
    for (int run = 0; run < 20; run++) {
      Trace trace = theatre.play("table" + run, schedule);
      assertThat(Judge.failures(schedule, "locking", trace)).as("%s", trace).isEmpty();
    }
  }

  private Theatre open(Server.Builder builder) {
    Theatre theatre = new Theatre(builder);
    toClose.push(theatre);
    return theatre;
  }

  @AfterEach
  void close() throws Exception {
    while (!toClose.isEmpty()) {
      toClose.pop().close();
    }
  }
}
