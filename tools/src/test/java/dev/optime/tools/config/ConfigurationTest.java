package dev.optime.tools.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigurationTest {
  private static final Map<String, String> NONE = Map.of();

  @TempDir Path folder;

  @Test
  void flagsBeatTheEnvironmentWhichBeatsTheFile() throws IOException {
    String file = file("data=d\nport=1\nmaxKeyBytes=1\nmaxNesting=1\nmaxTables=1");
    Map<String, String> environment =
        Map.of(
            "OPTIME_CONFIG",
            file,
            "OPTIME_PORT",
            "2",
            "OPTIME_MAX_KEY_BYTES",
            "2",
            "OPTIME_MAX_NESTING",
            "2",
            "OPTIME_DATA",
            "");

    assertThat(
            new Configuration(Map.of("port", "3"), Map.of("maxKeyBytes", "3"), environment, null)
                .lines())
        .containsExactly(
            "# " + file + ", line 1: data",
            "data=d",
            "# --port",
            "port=3",
            "# --set maxKeyBytes",
            "maxKeyBytes=3",
            "# OPTIME_MAX_NESTING",
            "maxNesting=2",
            "# " + file + ", line 5: maxTables",
            "maxTables=1");
  }

  @Test
  void aFolderAndMemoryReplaceEachOther() throws IOException {
    assertThat(values(new Configuration(Map.of("memory", "true"), NONE, NONE, file("data=d"))))
        .containsExactly("memory=true");
    assertThat(values(new Configuration(Map.of("data", "d"), NONE, NONE, file("memory=true"))))
        .containsExactly("data=d");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void aFileIsReadAsWindowsSavesIt(String charset) throws IOException {
    Path file = folder.resolve("saved");
    String text =
        "\uFEFFdata = C:\\users\\né\\tmp\\ \r\n\r\n  # port=1\r\n\tport : 9\u00A0\r\ntlsKey=\"a #1 \"";
    Files.writeString(file, text, Charset.forName(charset));

    assertThat(PropertiesFile.read(file).values())
        .map(Given::value)
        .containsExactly("C:\\users\\né\\tmp\\", "9", "a #1 ");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          maxKeyByte=1         | line 1: unknown setting "maxKeyByte"; the nearest is maxKeyBytes
          OPTIME_PORT=1        | line 1: unknown setting "OPTIME_PORT"
          port=1;port=1        | line 2: port is set already, at
          ;cacheBytes=lots     | line 2: cacheBytes must be a size
          data=                | line 1: data is empty
          data=d # the folder  | line 1: data has a #
          data=C\\:\\\\data    | line 1: data has an escape
          data=~/d             | line 1: data starts with ~
          data=né              | line 1: it is not UTF-8
          data=d;memory=true   | line 1: data: give a data folder or memory, not both
          memory=yes           | line 1: memory must be true or false
          scheme=hopeful       | line 1: scheme: there is no scheme 'hopeful'
          hunter2              | line 1: expected NAME=VALUE
          password=hunter2     | line 1: unknown setting "password"
          """)
  void aMistakeInAFileNamesItsLine(String lines, String expected) throws IOException {
    Path file = Files.writeString(folder.resolve("bad"), lines.replace(';', '\n'), ISO_8859_1);

    assertThatThrownBy(
            () -> new Configuration(Map.of("cacheBytes", "1"), NONE, NONE, file.toString()))
        .hasMessageStartingWith(file + ", " + expected)
        .hasMessageNotContaining("hunter2");
  }

  @Test
  void aMistakeElsewhereIsNamedAsItWasSpelt() {
    assertThatThrownBy(() -> new Configuration(NONE, NONE, Map.of("OPTIME_MAX_SOKETS", "1"), null))
        .hasMessage(
            "in the environment: unknown setting \"OPTIME_MAX_SOKETS\"; the nearest is OPTIME_MAX_SOCKETS");
    assertThatThrownBy(() -> new Configuration(NONE, NONE, Map.of("OPTIME_PORT", "x"), null))
        .hasMessageStartingWith("OPTIME_PORT must be a whole number");
    assertThatThrownBy(
            () -> new Configuration(Map.of("port", "1"), Map.of("port", "2"), NONE, null))
        .hasMessage("give --port or --set port, not both");
    assertThatThrownBy(() -> new Configuration(NONE, NONE, NONE, "absent.properties"))
        .hasMessage("absent.properties: there is no such file");
  }

  @Test
  void theVariablesOfClientsAndOfKubernetesArePassedOver() {
    Map<String, String> environment =
        Map.of(
            "OPTIME_PASSWORD", "secret",
            "OPTIME_SERVICE_HOST", "10.0.0.1",
            "OPTIME_SERVICE_PORT", "7432",
            "OPTIME_SERVICE_PORT_METRICS", "9100",
            "OPTIME_PORT", "tcp://10.0.0.1:7432",
            "OPTIME_PORT_7432_TCP", "tcp://10.0.0.1:7432",
            "OPTIME_PORT_7432_TCP_PORT", "7432",
            "OPTIME_HTTP_PORT", "tcp://10.0.0.2:80",
            "OPTIME_PEERS_PORT_7433_TCP_ADDR", "10.0.0.3",
            "OPTIME_MEMORY", "true");

    assertThat(values(new Configuration(NONE, NONE, environment, null)))
        .containsExactly("memory=true");
  }

  private String file(String text) throws IOException {
    return Files.writeString(folder.resolve("optime.properties"), text).toString();
  }

  private static List<String> values(Configuration configuration) {
    return configuration.lines().stream().filter(line -> !line.startsWith("#")).toList();
  }
}
