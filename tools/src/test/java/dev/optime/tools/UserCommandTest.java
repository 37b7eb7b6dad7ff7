package dev.optime.tools;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.engine.Server;
import dev.optime.tools.Invocation.Outcome;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class UserCommandTest {
  private static final String PASSWORD = "hunter2 +%@#&=:/é";

  @TempDir Path folder;
  private final Server server =
      Server.builder().memoryOnly().port(0).set("passwordIterations", "10").start();

  @AfterEach
  void stop() {
    server.close();
  }

  @Test
  void usersAreManaged() throws IOException {
    String file = " --password-file " + write(PASSWORD + "\r\nignored");
    String root = url("root", PASSWORD);
    assertPrints("user list " + server.url());
    assertPrints("user create " + server.url() + " root" + file, "root\t*\tadmin");
    assertFails("user list " + server.url(), "a login is needed");
    assertPrints("user create " + root + " alice" + file, "alice");
    assertPrints("user grant " + root + " alice write main", "alice\tmain\twrite");
    assertPrints("user list " + root, "alice\tmain\twrite", "root\t*\tadmin");

    write("another");
    assertPrints("user password " + url("alice", PASSWORD) + " alice" + file);
    assertFails("user list " + url("alice", PASSWORD), "the user or the password is wrong");
    assertFails("user list " + url("alice", "another"), "lacks the right admin on *");

    assertPrints("user revoke " + root + " alice main", "alice");
    assertPrints("user drop " + root + " alice");
    assertFails("user drop " + root + " alice", "there is no user named alice");
    assertFails("user drop " + root + " root", "the last user with admin");
    assertFails("user grant " + root + " root all main", "read, write or admin, not all");
  }

  @Test
  void thePasswordMayComeFromStandardInput() throws Exception {
    Outcome outcome =
        Invocation.run(
            Invocation.optime(folder, "user", "create", server.url(), "root")
                .redirectInput(write(PASSWORD + "\n").toFile()));

    assertThat(outcome.exitCode()).as(outcome.err()).isZero();
    assertPrints("user list " + url("root", PASSWORD), "root\t*\tadmin");
  }

  @Test
  void aBadPasswordCreatesNobody() throws IOException {
    String create = "user create " + server.url() + " root --password-file ";

    assertFails(create + folder.resolve("absent"), "there is no file");
    assertFails(create + write(""), "1 to 1024 bytes");
    assertFails(create + write("hunter2".repeat(200)), "longer than 1024 bytes");
    assertFails(create + Files.write(folder.resolve("latin"), new byte[] {-23}), "not UTF-8");

    assertPrints("user list " + server.url());
  }

  private Path write(String content) throws IOException {
    return Files.writeString(folder.resolve("password"), content);
  }

  private String url(String user, String password) {
    String escaped = URLEncoder.encode(password, UTF_8).replace("+", "%20");
    return server.url().replace("//", "//" + user + ":" + escaped + "@");
  }

  private static void assertPrints(String line, String... lines) {
    Outcome outcome = run(line);
    assertThat(outcome.exitCode()).as(outcome.err()).isZero();
    assertThat(outcome.out().lines()).containsExactly(lines);
  }

  private static void assertFails(String line, String message) {
    Outcome outcome = run(line);
    assertThat(outcome.exitCode()).isEqualTo(1);
    assertThat(outcome.err()).contains(message).doesNotContain("hunter2").hasLineCount(1);
  }

  private static Outcome run(String line) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int exitCode =
        Main.commandLine()
            .setOut(new PrintWriter(out))
            .setErr(new PrintWriter(err))
            .execute(line.split(" "));
    return new Outcome(exitCode, out.toString(), err.toString());
  }
}
