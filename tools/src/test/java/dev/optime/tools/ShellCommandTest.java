package dev.optime.tools;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.engine.Server;
import dev.optime.tools.Invocation.Outcome;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ShellCommandTest {
  @Test
  void aPipedScriptHasNoPromptsAndEndsWithItsCode(@TempDir Path folder) throws Exception {
    Path script = folder.resolve("script");
    Files.writeString(script, "write t k v\r\nread t k\r\nbegin\r\n", UTF_16);
    try (Server server = Server.builder().memoryOnly().port(0).start()) {
      Outcome outcome =
          Invocation.run(
              Invocation.optime(folder, "shell", server.url()).redirectInput(script.toFile()));

      assertThat(outcome.exitCode()).isEqualTo(4);
      assertThat(outcome.out()).isEqualTo("key  value\n---  -----\nk    v\n(1 row)");
      assertThat(outcome.err()).contains("rolled back");
    }
  }
}
