package dev.optime.tools;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.tools.process.Child;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;

/** A command in a real process, as a user would run it. */
final class Invocation implements AutoCloseable {
  private static final int EXIT_SECONDS = 120;

  /** How it ended, and what it printed that had not been read yet. */
  record Outcome(int exitCode, String out, String err) {}

  private final Process process;

  Invocation(ProcessBuilder builder) throws IOException {
    process = builder.start();
  }

  /** Describes {@code optime}, with its temporary files in {@code temporary}. */
  static ProcessBuilder optime(Path temporary, String... arguments) {
    List<String> command = new ArrayList<>();
    command.addAll(List.of(Child.java(), "--enable-native-access=ALL-UNNAMED"));
    command.addAll(List.of("-XX:TieredStopAtLevel=1", "-Djava.io.tmpdir=" + temporary));
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), Main.class.getName()));
    command.addAll(List.of(arguments));
    return new ProcessBuilder(command);
  }

  static Outcome run(ProcessBuilder builder) throws Exception {
    try (Invocation invocation = new Invocation(builder)) {
      return invocation.outcome();
    }
  }

  ProcessHandle handle() {
    return process.toHandle();
  }

  String awaitOut(String text) {
    return awaitLine(process.inputReader(), text);
  }

  String awaitErr(String text) {
    return awaitLine(process.errorReader(), text);
  }

  Outcome outcome() throws Exception {
    CompletableFuture<String> out = rest(process.inputReader());
    CompletableFuture<String> err = rest(process.errorReader());
    assertThat(process.waitFor(EXIT_SECONDS, TimeUnit.SECONDS)).as("it has exited").isTrue();
    return new Outcome(process.exitValue(), out.get(), err.get());
  }

  @Override
  public void close() {
    process.descendants().forEach(ProcessHandle::destroyForcibly);
    process.destroyForcibly().onExit().join();
  }

  private static String awaitLine(BufferedReader reader, String text) {
    return reader.lines().filter(line -> line.contains(text)).findFirst().orElseThrow();
  }

  private static CompletableFuture<String> rest(BufferedReader reader) {
    return CompletableFuture.supplyAsync(
        () -> reader.lines().collect(Collectors.joining("\n")), task -> new Thread(task).start());
  }
}
