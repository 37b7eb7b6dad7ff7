package dev.optime.tools;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.Admin.DatabaseInfo;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.Optime;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.engine.Server;
import dev.optime.tools.Invocation.Outcome;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LabCommandTest {
  @TempDir private Path folder;
  @TempDir private Path temporary;

  @Test
  void aTinyRunMakesNineChartsAndLeavesTheServerAsItWas() throws Exception {
    Table<Long, Long> namesake = Table.of("entries", Codec.LONG, Codec.LONG);
    try (Server server = Server.builder().memoryOnly().port(0).start();
        Client client = Optime.connect(server.url());
        Connection connection = client.connection()) {
      connection.write(namesake, 1L, -7L);

      Outcome outcome =
          lab("--seconds 0.01 --schemes backward --url " + server.url() + "?sockets=2", folder);

      assertThat(outcome.exitCode()).as(outcome.err()).isZero();
      assertThat(outcome.err()).contains("[ 52/52]");
      assertThat(client.admin().databases()).map(DatabaseInfo::name).containsExactly("main");
      assertThat(connection.scan(namesake, Range.all())).containsExactly(Map.entry(1L, -7L));
    }
    String page = Files.readString(folder.resolve("index.html"));
    assertThat(page.split("<svg ", -1)).hasSize(1 + 9);
    assertThat(page)
        .contains("ran on a local one")
        .doesNotContain("<script", "src=", "url(", "NaN")
        .doesNotContainPattern("href=\"[^#]");
    try (Stream<Path> files = Files.list(folder)) {
      List<Path> charts = files.filter(file -> file.toString().endsWith(".svg")).toList();
      assertThat(charts).hasSize(9);
      for (Path chart : charts) {
        DocumentBuilderFactory.newInstance().newDocumentBuilder().parse(chart.toFile());
      }
    }
    List<String> rows = Files.readAllLines(folder.resolve("results.csv"));
    assertThat(rows).hasSize(1 + 52);
    // Whatever the timing, neither writes alone nor reads alone can fail backward validation.
    assertThat(rows)
        .filteredOn(row -> row.matches("5,backward,100,1000,(0,4|4,0),.*"))
        .map(row -> row.split(",", -1)[10])
        .containsExactly("100", "100");
  }

  @Test
  void aSchemeKeepsItsOptionsAndTheLabCanBringItsOwnServer() throws Exception {
    Outcome outcome =
        lab(
            "--seconds 0.01 --charts 2 --schemes locking:wait-limit=50,escalation=9000,forward",
            folder);

    assertThat(outcome.exitCode()).as(outcome.err()).isZero();
    assertThat(Files.readString(folder.resolve("results.csv")))
        .contains("\n2,\"locking:wait-limit=50,escalation=9000\",100,", "\n2,forward,100,");
    assertThat(temporary).isDirectoryNotContaining("glob:**/optime-lab-*");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          --schemes=backward,hopeful | there is no scheme 'hopeful'
          --schemes=,                | --schemes needs at least one item
          --charts=10                | --charts must be from 1 to 9
          --seconds=NaN              | --seconds must be from
          """)
  void aMistakeIsNamed(String option, String message) {
    StringWriter err = new StringWriter();

    int exitCode =
        Main.commandLine().setErr(new PrintWriter(err)).execute("lab", "--out=" + folder, option);

    assertThat(exitCode).isEqualTo(2);
    assertThat(err.toString()).contains(message).doesNotContain("\tat ");
  }

  @Test
  void aFileInPlaceOfTheFolderIsRefusedBeforeAnythingRuns() throws Exception {
    Path file = Files.writeString(folder.resolve("notes"), "mine");

    assertThat(lab("--quick", file).err()).contains("is not a folder").doesNotContain("Warming");
    assertThat(file).hasContent("mine");
  }

  private Outcome lab(String options, Path out) throws Exception {
    return Invocation.run(
        Invocation.optime(
            temporary,
            Stream.concat(Stream.of("lab", "--out=" + out), Stream.of(options.split(" ", -1)))
                .toArray(String[]::new)));
  }
}
