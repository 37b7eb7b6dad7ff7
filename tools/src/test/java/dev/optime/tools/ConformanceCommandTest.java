package dev.optime.tools;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.engine.Server;
import dev.optime.tools.Invocation.Outcome;
import dev.optime.tools.conformance.SecureServer;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ConformanceCommandTest {
  @TempDir Path folder;

  @Test
  void theExitCodeAndTheXmlTellTheResult() throws Exception {
    Path xml = folder.resolve("result.xml");
    try (Server server = Server.builder().memoryOnly().port(0).set("maxChildren", "5").start()) {
      Outcome passed =
          Invocation.run(
              Invocation.optime(
                  folder,
                  "conformance",
                  server.url(),
                  "--rule",
                  "6.14,6.15",
                  "--junit",
                  xml.toString()));
      assertThat(passed.out())
          .contains("ok      6.14", "needs --idle-millis", "2 passed, 0 failed, 2 skipped.");
      assertThat(passed.exitCode()).isZero();
      assertThat(Files.readString(xml)).contains("tests=\"4\"", "classname=\"rule 6.14\"");

      Outcome failed =
          Invocation.run(
              Invocation.optime(
                  folder, "conformance", server.url(), "--rule", "6.28", "--max-children", "4"));
      assertThat(failed.out()).contains("FAILED  6.28", "expected ERROR TOO_MANY_CHILDREN, got OK");
      assertThat(failed.exitCode()).isEqualTo(1);
    }
  }

  @Test
  void itLogsInOverTlsAndChecksTheCertificate() throws Exception {
    try (SecureServer server = new SecureServer(folder.resolve("server"))) {
      Outcome passed =
          Invocation.run(
              Invocation.optime(folder, "conformance", server.url(), "--rule", "10.1,10.5"));
      assertThat(passed.out()).contains("2 passed, 0 failed, 0 skipped.");

      // The certificate names localhost alone.
      String misnamed = server.url().replace("localhost", "127.0.0.1");
      Outcome refused = Invocation.run(Invocation.optime(folder, "conformance", misnamed));
      assertThat(refused.out()).contains("FAILED  3.1", "TLS: ", "subject alternative");
      assertThat(refused.exitCode()).isEqualTo(1);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "localhost|must start with optime://",
        "optime://localhost:99999|a port must be",
        "optime://ann:tulip@localhost,localhost|the URL must name one server",
        "URL --max-sockets 9|add --disposable",
        "URL --rule 6.99|there is no rule or section",
        "URL --idle-millis 0|--idle-millis must be from 1",
        "URL --history-bytes 9|add --disposable"
      })
  void aMistakeIsExplained(String arguments, String explanation) throws IOException {
    try (ServerSocket unused = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      String line =
          "conformance "
              + arguments.replaceFirst("^URL", "optime://localhost:" + unused.getLocalPort());
      StringWriter err = new StringWriter();
      assertThat(Main.commandLine().setErr(new PrintWriter(err)).execute(line.split(" ", -1)))
          .isEqualTo(2);
      assertThat(err.toString()).contains(explanation).doesNotContain("\tat ", "tulip");
    }
  }
}
