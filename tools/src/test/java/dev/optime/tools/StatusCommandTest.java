package dev.optime.tools;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.Optime;
import dev.optime.Table;
import dev.optime.engine.Server;
import dev.optime.tools.Invocation.Outcome;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StatusCommandTest {
  private static final Table<String, Long> TABLE = Table.of("t\u202e", Codec.STRING, Codec.LONG);

  @Test
  void anOperatorFindsATransactionAndAbortsIt() throws IOException {
    try (Server server = Server.builder().memoryOnly().port(0).start();
        Client client = Optime.connect(server.url());
        Connection stuck = client.connection()) {
      stuck.write(TABLE, "\u001b[31m", 1L);
      stuck.begin();
      stuck.read(TABLE, "\u001b[31m");

      String json = run("status", server.url(), "--json").out();
      String id = new ObjectMapper().readTree(json).at("/sections/open/0/id").asText();
      assertThat(run("status", server.url()).out())
          .containsPattern(id + " +main +read-write +idle +[0-9]+ +1\\R")
          .containsPattern("uses +main +t\\\\u202e +\"\\\\x1b\\[31m\" +2\\R")
          .contains("waits: none")
          .doesNotContain("\u001b", "\u202e");

      assertThat(run("abort", server.url(), id)).isEqualTo(new Outcome(0, "", ""));
      assertThatThrownBy(stuck::commit).hasMessageContaining("aborted by an operator");
      Outcome again = run("abort", server.url(), id);
      assertThat(again.exitCode()).isEqualTo(1);
      assertThat(again.err()).startsWith("optime: " + id + " is not open").hasLineCount(1);
    }
  }

  @Test
  void aPlainServerLoadsNeitherMetricsNorRatis(@TempDir Path folder) throws Exception {
    Path loaded = folder.resolve("classes");
    ProcessBuilder serve = Invocation.optime(folder, "serve", "--memory", "--port", "0");
    serve.command().add(1, "-Xlog:class+load:file=" + loaded);
    try (Invocation server = new Invocation(serve)) {
      server.awaitOut("optime://");
      server.handle().destroy();
      server.outcome();
    }
    assertThat(Files.readAllLines(loaded))
        .anyMatch(line -> line.contains("dev.optime.engine.Monitor "))
        .noneMatch(line -> line.contains(" io.micrometer.") || line.contains(" io.prometheus."))
        .noneMatch(line -> line.contains(" org.apache.ratis."))
        .noneMatch(line -> line.contains(" io.netty.handler.codec.http."));
  }

  private static Outcome run(String... arguments) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int exitCode =
        Main.commandLine()
            .setOut(new PrintWriter(out, true))
            .setErr(new PrintWriter(err, true))
            .execute(arguments);
    return new Outcome(exitCode, out.toString(), err.toString());
  }
}
