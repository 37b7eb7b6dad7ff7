package dev.optime.tools.play;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Verdict;
import dev.optime.engine.scheme.Locks;
import dev.optime.engine.scheme.Plan;
import dev.optime.engine.scheme.Scheme;
import dev.optime.engine.scheme.Schemes;
import dev.optime.tools.isolation.ScheduleFiles;
import dev.optime.tools.schedule.Schedule;
import dev.optime.tools.schedule.ScheduleParser;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PerformanceTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          deadlock    | locking      | T1: write y 1 waits for T2 on y y=0 exclusive: T2; waiting: T1
          deadlock    | locking      | T2: write x 2 ABORTS: deadlock: T2 waits for T1
          deadlock    | locking      | T1 resumes: write y 1
          deadlock    | locking      | T2: commit skipped: T2 has aborted
          thomas-rule | timestamp    | T1: write x 1 ok x=2 W=T2; obsolete: T1
          thomas-rule | timestamp    | Serial order: T1, T2
          thomas-rule | backward     | Serial order: T2, T1
          late-read   | timestamp    | ABORTS: x was written by a later
          late-read   | multiversion | T1: read x reads x=10 x=20 W=T2 was x=10 W=setup R=T1
          late-read   | multiversion | Serial order: T1, T2
          late-read   | locking      | Serial order: T2, T1
          lost-update | backward     | Aborted: T2 Serial order: T1, T2' Final table: balance=130
          write-skew  | forward      | ABORTS: alice is being read by T2
          """)
  void tellsWhatHappens(String example, String scheme, String text) throws IOException {
    assertThat(told(example(example), scheme)).contains(text);
  }

  @ParameterizedTest
  @ValueSource(strings = {"forward", "multiversion", "locking"})
  void everyScheduleIsToldInItsOwnNames(String scheme) throws Exception {
    for (Map.Entry<String, Schedule> file : ScheduleFiles.all().entrySet()) {
      assertThat(told(file.getValue(), scheme))
          .as(file.getKey())
          .doesNotContainPattern("transaction \\d|#\\d|stage|waits for on|none found");
    }
  }

  @Test
  void aScanOfNothingLeavesItsNameOnALaterKey() {
    String text = "T1: begin\nT2: scan\nT1: write a 1\nT1: commit\nT2: commit";
    assertThat(told(parse(text), "timestamp")).contains("a absent W=none R=T2");
  }

  @Test
  void aReaderTakesItsPlaceBetweenWriters() {
    String text =
        """
        A: write x 1
        A: commit
        B: begin read-only
        C: write x 2
        C: commit
        B: read x -> 1
        B: commit
        """;
    assertThat(told(parse(text), "backward")).contains("Serial order: A, B, C");
  }

  @Test
  void aRunWithNoSerialOrderFails() throws IOException {
    Scheme locksOnlyWrites =
        new Scheme() {
          @Override
          public Plan plan() {
            return Plan.LOCKED;
          }

          @Override
          public Verdict schedule(Entry entry, Access access) {
            return access.intent().writes()
                ? Locks.acquire(entry, access, Mode.EXCLUSIVE)
                : access.proceed(entry.newest());
          }
        };
    StringWriter out = new StringWriter();
    Performance performance =
        Performance.give(
            example("write-skew"), "locking", name -> locksOnlyWrites, new PrintWriter(out));

    assertThat(performance.passed()).isFalse();
    assertThat(out.toString()).contains("none found", "NOT_SERIALIZABLE");
  }

  private static Schedule example(String name) throws IOException {
    return ScheduleParser.read(Path.of("../docs/schedules", name + ".schedule"), Schemes.names());
  }

  private static Schedule parse(String text) {
    return ScheduleParser.parse(text, Schemes.names());
  }

  private static String told(Schedule schedule, String scheme) {
    StringWriter out = new StringWriter();
    assertThat(Performance.give(schedule, scheme, new PrintWriter(out)).passed())
        .as("%s", out)
        .isTrue();
    return out.toString().replaceAll("\\s+", " ");
  }
}
