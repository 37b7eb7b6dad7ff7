package dev.optime.tools;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.tools.Invocation.Outcome;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The launcher script in a mock checkout, with scripts in the place of Maven and Java. */
class LauncherTest {
  private static final List<String> UTILITIES =
      List.of("bash", "dirname", "find", "mkdir", "readlink", "rm", "touch");

  @TempDir Path home;
  private Path checkout;
  private Path bin;
  private Path jar;
  private Path source;

  @BeforeEach
  void layOut() throws IOException {
    checkout = home.toRealPath().resolve("my checkout");
    jar = checkout.resolve("tools/target/optime.jar");
    source = Files.createDirectories(checkout.resolve("tools/src/main")).resolve("Main.java");
    for (Path file :
        List.of(source, checkout.resolve("pom.xml"), checkout.resolve("tools/pom.xml"))) {
      Files.createFile(file);
    }
    Files.copy(Path.of(System.getProperty("optime.root"), "optime"), checkout.resolve("optime"));

    bin = Files.createDirectory(home.resolve("bin"));
    for (String utility : UTILITIES) {
      Path real =
          Stream.of(System.getenv("PATH").split(":", -1))
              .map(folder -> Path.of(folder, utility))
              .filter(Files::isExecutable)
              .findFirst()
              .orElseThrow();
      script(bin.resolve(utility), "exec '" + real + "' \"$@\"");
    }
    Files.createSymbolicLink(bin.resolve("optime"), Path.of("../my checkout/optime"));
    script(bin.resolve("mvn"), "echo chatter; touch tools/target/optime.jar");
    script(bin.resolve("java"), "printf '[%s]' \"$@\"; exit 3");
  }

  @Test
  void buildsOnlyWhenTheJarIsMissingOrStale() throws Exception {
    Outcome built =
        new Outcome(
            3, "[-jar][" + jar + "][two words]", "optime: building tools/target/optime.jar");
    assertThat(Invocation.run(launcher())).isEqualTo(built);
    assertThat(Invocation.run(launcher())).isEqualTo(new Outcome(3, built.out(), ""));

    long builtMillis = Files.getLastModifiedTime(jar).toMillis();
    Files.setLastModifiedTime(source, FileTime.fromMillis(builtMillis + 2_000));
    assertThat(Invocation.run(launcher())).isEqualTo(built);
  }

  @Test
  void becomesTheJavaOfJavaHomeWithJavaOpts() throws Exception {
    Path jdk = home.resolve("jdk");
    script(Files.createDirectories(jdk.resolve("bin")).resolve("java"), "echo $$ \"$1\" \"$2\"");
    ProcessBuilder launcher = launcher();
    launcher.environment().put("JAVA_HOME", jdk.toString());
    launcher.environment().put("JAVA_OPTS", "-Xmx1g *");

    try (Invocation invocation = new Invocation(launcher)) {
      assertThat(invocation.outcome().out()).isEqualTo(invocation.handle().pid() + " -Xmx1g *");
    }
  }

  @Test
  void servesWithTheCollectorThatBenchMeasuresUnlessAnotherIsChosen() throws Exception {
    ProcessBuilder launcher = launcher();
    launcher.command().set(1, "serve");
    assertThat(Invocation.run(launcher).out())
        .startsWith("[" + String.join("][", ServerProcess.COLLECTOR) + "]");

    launcher.environment().put("JAVA_OPTS", "-XX:+UseG1GC");
    assertThat(Invocation.run(launcher).out())
        .contains("[-XX:+UseG1GC]")
        .doesNotContain(ServerProcess.COLLECTOR);
  }

  @Test
  void showsAFailedBuildAndKeepsNoJar() throws Exception {
    script(bin.resolve("mvn"), "touch tools/target/optime.jar; echo cannot find symbol; exit 1");

    assertFails("cannot find symbol\noptime: the build failed");
    assertThat(jar).doesNotExist();
  }

  @Test
  void saysWhatIsNotInstalled() throws Exception {
    Files.delete(bin.resolve("mvn"));
    assertFails("Install Maven");
    Files.delete(bin.resolve("java"));
    assertFails("Java was not found");
  }

  private void assertFails(String message) throws Exception {
    Outcome outcome = Invocation.run(launcher());
    assertThat(outcome.err()).contains(message);
    assertThat(outcome.out()).isEmpty();
    assertThat(outcome.exitCode()).isEqualTo(1);
  }

  private ProcessBuilder launcher() {
    ProcessBuilder builder = new ProcessBuilder(bin.resolve("optime").toString(), "two words");
    builder.directory(home.toFile()).environment().clear();
    builder.environment().put("PATH", bin.toString());
    return builder;
  }

  private static void script(Path file, String body) throws IOException {
    Files.writeString(file, "#!/bin/sh\n" + body + "\n");
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
  }
}
