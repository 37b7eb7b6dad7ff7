package dev.optime.tools;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.Optime;
import dev.optime.Table;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ServeSettingsTest {
  private static final Table<byte[], byte[]> RAW = Table.of("raw", Codec.BYTES, Codec.BYTES);

  @Test
  void aRunningServerObeysAllThreeSources(@TempDir Path folder) throws Exception {
    Path file =
        Files.writeString(
            folder.resolve("p"), "memory=true\nport=0\nmaxKeyBytes=1\nmaxValueBytes=1");
    ProcessBuilder builder =
        Invocation.optime(folder, "serve", "--config", file.toString(), "--max-key-bytes", "3");
    builder.environment().put("OPTIME_MAX_KEY_BYTES", "2");
    builder.environment().put("OPTIME_MAX_VALUE_BYTES", "2KiB");

    try (Invocation serve = new Invocation(builder);
        Client client = Optime.connect(serve.awaitOut("").substring(ServeCommand.READY.length()))) {
      Connection c = client.connection();
      c.write(RAW, new byte[3], new byte[2048]);
      assertThatThrownBy(() -> c.write(RAW, new byte[4], new byte[0])).hasMessageEndingWith(" 3");
      assertThatThrownBy(() -> c.write(RAW, new byte[0], new byte[2049]))
          .hasMessageEndingWith(" 2048");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          --memory --max-value-byte=1       | 2 | unknown setting "--max-value-byte"; the nearest is --max-value-bytes
          --memory --maxKeyBytes 1          | 2 | the nearest is --max-key-bytes
          --confg file                      | 2 | the nearest is --config
          --memory --cache-bytes much       | 2 | --cache-bytes must be a size
          --data d e                        | 2 | "e" follows no flag
          --memory --port 1 --port 2        | 2 | only once
          --memory --show-settings          | 0 | memory=true
          --data d --reset-admin=false --show-settings | 0 | resetAdmin=false
          --help                            | 0 | --idle-timeout-millis=TIME
          """)
  void flagsAreChecked(String arguments, int exitCode, String expected) {
    StringWriter text = new StringWriter();
    PrintWriter out = new PrintWriter(text);

    assertThat(
            Main.commandLine().setOut(out).setErr(out).execute(("serve " + arguments).split(" ")))
        .isEqualTo(exitCode);
    assertThat(text.toString()).contains(expected);
  }
}
