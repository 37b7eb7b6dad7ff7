package dev.optime.tools.text;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.optime.wire.Reply.Report;
import dev.optime.wire.Reply.Section;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import org.junit.jupiter.api.Test;

class ReportsTest {
  private static final String NASTY = "\u001b[2J\u009b\u007f\u202e\"\\\n\ud83d\ude00";

  private final StringWriter text = new StringWriter();
  private final PrintWriter out = new PrintWriter(text);

  @Test
  void anySectionIsPrintedAsATable() {
    List<List<String>> rows = List.of(List.of("a\u001b", "7.5"), List.of("9", ""));
    Section members = new Section("members", List.of("name", "behind"), rows);
    Reports.printTables(
        new Report(List.of(members, new Section("x\r", List.of(), List.of()))), out);
    assertThat(text.toString().lines())
        .containsExactly(
            "members:",
            "name     behind",
            "-------  ------",
            "a\\u001b     7.5",
            "9",
            "",
            "x\\r: none");
  }

  @Test
  void jsonIsPlainAsciiAndLosesNothing() throws IOException {
    Section section = new Section(NASTY, List.of(NASTY), List.of(List.of(NASTY)));
    Reports.printJson(new Report(List.of(section)), out);
    assertThat(text.toString().lines()).allMatch(line -> line.matches("[ -~]*"));
    JsonNode root = new ObjectMapper().readTree(text.toString());
    assertThat(root.get("sections").get(NASTY).get(0).get(NASTY).asText()).isEqualTo(NASTY);
  }
}
