package dev.optime.tools.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ScheduleParserTest {
  private static final List<String> SCHEMES = List.of("locking", "two-version");
  private static final String TEXT =
      """
      # Café
      setup: x = 10

      T1: read x -> 10 | aborts; waits under two-version  # and a comment
      T1: commit
      expect: T1 commits under locking
      final: [y=1, x=10] | []
      """;

  @TempDir Path folder;

  @Test
  void readsEveryPart() {
    Schedule schedule = ScheduleParser.parse(TEXT, SCHEMES);
    Row x = new Row("x", 10);
    assertThat(schedule.setup()).containsExactly(x);
    assertThat(schedule.steps())
        .containsExactly(
            new Step.Act(4, "T1", new Action.Begin(false), List.of()),
            new Step.Act(
                4,
                "T1",
                new Action.Read(List.of("x"), false),
                List.of(
                    new Expectation(
                        List.of(
                            new Expectation.Returns(new Result.Rows(List.of(x))),
                            new Expectation.Aborts()),
                        Scope.ALL),
                    new Expectation(
                        List.of(new Expectation.Waits(true)), new Scope(Set.of("two-version"))))),
            new Step.Act(5, "T1", new Action.Commit(), List.of()));
    assertThat(schedule.claims())
        .containsExactly(
            new Claim.Commits(6, new Scope(Set.of("locking")), List.of("T1"), 1, 1),
            new Claim.Final(7, Scope.ALL, List.of(List.of(x, new Row("y", 1)), List.of())));
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-8, false",
    "UTF-8, true",
    "UTF-16LE, false",
    "UTF-16LE, true",
    "UTF-16BE, false",
    "UTF-16BE, true",
    "ISO-8859-1, false"
  })
  void readsFilesAsPeopleSaveThem(String charset, boolean marked) throws IOException {
    String saved = (marked ? "\uFEFF" : "") + TEXT.replace("\n", "\r\n").toUpperCase(Locale.ROOT);
    Path file = Files.write(folder.resolve("saved"), saved.getBytes(Charset.forName(charset)));
    assertThat(ScheduleParser.read(file, SCHEMES)).isEqualTo(ScheduleParser.parse(TEXT, SCHEMES));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '/',
      textBlock =
          """
          read x,y                     / read x, y
          read x for update            / read x for update
          scan all limit 2 reversed    / scan reversed limit 2
          scan prefix a1               / scan from a1 to a2
          scan to m                    / scan to m
          write x=-9223372036854775808 / write x -9223372036854775808
          write y = 1 + x * (x - 1) -2 / write y 5
          add x -5 floor 0             / add x -5 floor 0
          delete x                     / delete x
          lock table shared            / lock table shared
          lock table exclusive         / lock table exclusive
          try read x,y                 / try read x, y
          try scan to m                / try scan to m
          """)
  void readsCommands(String written, String meant) {
    Schedule schedule = ScheduleParser.parse("T: read x\nT: " + written + "\nT: abort", SCHEMES);
    assertThat(((Step.Act) schedule.steps().get(2)).command().resolve(Map.of("x", 3L)))
        .hasToString(meant);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '/',
      quoteCharacter = '"',
      textBlock =
          """
          T1: raed x                       / found 'raed'             / use begin, read
          T1 read x                        / expected ':'             / as in 'T1:'
          T1: write x                      / the line ends            / 'write x 5'
          T1: write x y                    / does not know 'y'        / read y first
          T1: write x 9223372036854775808  / out of range             / 64-bit
          T1: write x 1.5                  / found '.'                / 'write x 5'
          T1: write x 1 -> 5               / a result that this step  / results are
          T1: read x, x                    / read twice               / once
          T1: read é                       / found U+00E9             / 'read x'
          T1: scan limit 0                 / limit is out of range    / use 1 to
          T1: scan from m to a             / ends before it starts    / reversed
          T1: read x -> waits under lock   / no scheme 'lock'         / locking, two-version
          T1: read x -> 1 under locking:a  / expected '='             / forward:policy=wait
          T1: read x -> late               / a result that this step  / after try
          T1: try write x 1                / found 'write'            / only a read or a scan
          T1: in a read x                  / no child a is open       / 'nest a'
          T1: rollback to s                / no savepoint s           / drops the later
          T1: nest                         / the line ends            / 'in a read x'
          T1: read x -> fails              / a result that this step  / in a child
          T1: lock x                       / expected 'table'         / 'lock table shared'
          T2: begin read-only writing x    / found 'writing'          / 'begin reading x
          under: locking                   / comes after a step       / top
          T1: begin                        / already begun            / first step
          T1: retry                        / has not tried to commit  / after its commit
          T2: resumes                      / no step to resume        / name
          T2: read x                       / T2 never ends            / 'T2: commit'
          setup: x = 1                     / comes after a step       / top
          expect: T3 commits               / T3 has no steps          / use T1
          expect: T1 wins                  / found 'wins'             / 'T1 aborts'
          final: [x=1                      / expected ']'             / whole table
          """)
  void reportsAMistakeWithItsLineAndAHint(String line, String mistake, String hint) {
    assertThatThrownBy(
            () -> ScheduleParser.parse("T1: read x\n\n" + line + "\nT1: commit", SCHEMES))
        .isInstanceOfSatisfying(
            ScheduleException.class,
            e -> assertThat(e.getMessage()).containsSubsequence("line 3:", mistake, "Hint:", hint));
  }

  @Test
  void readsDeclaredKeysAndSchemesWithOptions() {
    Schedule schedule =
        ScheduleParser.parse(
            """
            under: locking:wait-limit=5,escalation=2, two-version
            T1: begin reading a writing c, b -> waits; ok under locking:policy=abort-readers
            T1: commit
            """,
            SCHEMES);
    Step.Act begin = (Step.Act) schedule.steps().get(0);
    assertThat(begin.command()).isEqualTo(new Action.Begin(false, List.of("a"), List.of("c", "b")));
    assertThat(begin.expectations())
        .extracting(expectation -> expectation.scope().schemes())
        .containsExactly(
            Set.of("locking:wait-limit=5,escalation=2", "two-version"),
            Set.of("locking:policy=abort-readers"));
    assertThat(schedule.variants())
        .containsExactly("locking:policy=abort-readers", "locking:wait-limit=5,escalation=2");
  }

  @Test
  void refusesWhatIsNoSchedule() throws IOException {
    assertThatThrownBy(() -> ScheduleParser.parse("# nothing", SCHEMES))
        .hasMessageContaining("no steps");
    assertThatThrownBy(() -> ScheduleParser.parse("T: commit\nT: read x", SCHEMES))
        .hasMessageContaining("line 2: T ended on line 1");
    assertThatThrownBy(() -> ScheduleParser.parse("T: write x " + "(".repeat(100_000), SCHEMES))
        .hasMessageContaining("over 1000 characters");
    Path huge = Files.write(folder.resolve("huge"), new byte[ScheduleParser.MAX_FILE_BYTES + 1]);
    assertThatThrownBy(() -> ScheduleParser.read(huge, SCHEMES)).hasMessageContaining("bytes");
  }
}
