package dev.optime.tools.config;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.engine.settings.Knob;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Keeps {@code docs/operations.md} equal to the code. A failure prints the rows that it needs. */
class OperationsManualTest {
  private static final Path MANUAL =
      Path.of(System.getProperty("optime.root"), "docs/operations.md");

  @Test
  void theTableOfLimitsIsTheCodes() throws IOException {
    assertThat(between("| Limit | Default | Bounds | Past it |\n|---|---|---|---|\n", "\n\n"))
        .isEqualTo(rows(Names.ALL.stream().filter(knob -> knob.refusal() != null)));
  }

  @Test
  void theTableOfOtherSettingsIsTheCodes() throws IOException {
    assertThat(between("| Setting | Default | Meaning |\n|---|---|---|\n", "\n\n"))
        .isEqualTo(rows(Names.ALL.stream().filter(knob -> knob.refusal() == null)));
  }

  @Test
  void theExampleFileIsAccepted(@TempDir Path folder) throws IOException {
    Path file = Files.writeString(folder.resolve("example"), between("```properties\n", "```"));

    assertThat(new Configuration(Map.of(), Map.of(), Map.of(), file.toString()).lines())
        .contains("data=/var/lib/optime");
  }

  private static String rows(Stream<Knob> knobs) {
    return knobs.map(OperationsManualTest::row).collect(Collectors.joining("\n"));
  }

  private static String row(Knob knob) {
    String row = "| `%s` | %s | %s |".formatted(knob.name(), knob.standard(), knob.meaning());
    return knob.refusal() == null ? row : row + " `" + knob.refusal() + "` |";
  }

  private static String between(String start, String end) throws IOException {
    String text = Files.readString(MANUAL);
    assertThat(text).contains(start);
    int from = text.indexOf(start) + start.length();
    return text.substring(from, text.indexOf(end, from));
  }
}
