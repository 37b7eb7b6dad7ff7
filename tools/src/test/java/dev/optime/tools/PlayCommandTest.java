package dev.optime.tools;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.engine.scheme.Schemes;
import dev.optime.tools.Invocation.Outcome;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class PlayCommandTest {
  @TempDir Path folder;

  static List<Path> examples() throws IOException {
    try (Stream<Path> files = Files.list(Path.of("../docs/schedules"))) {
      return files.sorted().toList();
    }
  }

  @ParameterizedTest
  @MethodSource("examples")
  void eachExampleGoesAsItSaysUnderEveryScheme(Path example) {
    Outcome outcome = play(example, "all");

    assertThat(outcome.exitCode()).as(outcome.out()).isZero();
    for (String scheme : Schemes.names()) {
      assertThat(outcome.out()).containsPattern("(?m)^" + scheme + " .* met$");
    }
  }

  @Test
  void theManualShowsWhatIsPrinted() throws IOException {
    Outcome outcome = play(Path.of("../docs/schedules/deadlock.schedule"), "locking");

    assertThat(Files.readAllLines(Path.of("../docs/play.md")))
        .containsSequence(outcome.out().lines().toList());
  }

  @Test
  void aFailedExpectationIsNamed() throws IOException {
    Outcome outcome = play(file("T1: read x -> 5 under locking\nT1: commit"), "ALL");

    assertThat(outcome.exitCode()).isEqualTo(1);
    assertThat(outcome.out())
        .contains("line 1: expected [x=5], but got []")
        .containsPattern("(?m)^locking .* FAILED$")
        .containsPattern("(?m)^backward .* met$");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          T1: read x~T1: comit                             | line 2: expected a command
          T1: read x~T1: write y = 1 / x~T1: commit        | line 2: the value cannot be computed
          T1: commit -> ok under forward:policy=never      | under forward:policy=never
          ''                                               | there are no steps
          """)
  void aMistakeInTheFileIsNamed(String text, String message) throws IOException {
    Outcome outcome = play(file(text.replace('~', '\n')), "all");

    assertThat(outcome.exitCode()).isEqualTo(2);
    assertThat(outcome.err()).contains(message).hasLineCount(1);
  }

  @Test
  void soIsAFileThatCannotBeRead() {
    assertThat(play(folder.resolve("absent"), "all").err()).contains("there is no such file");
    assertThat(play(folder, "all").err()).contains("it cannot be read").hasLineCount(1);
  }

  private Path file(String text) throws IOException {
    return Files.writeString(folder.resolve("schedule"), text);
  }

  private static Outcome play(Path file, String scheme) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int exitCode =
        Main.commandLine()
            .setOut(new PrintWriter(out))
            .setErr(new PrintWriter(err))
            .execute("play", file.toString(), "--scheme", scheme);
    return new Outcome(exitCode, out.toString(), err.toString());
  }
}
