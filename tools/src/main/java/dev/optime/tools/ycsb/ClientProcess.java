package dev.optime.tools.ycsb;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.optime.tools.process.Child;
import dev.optime.tools.process.TemporaryFolder;
import dev.optime.tools.process.ToolException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import site.ycsb.Client;

/** Runs one phase of YCSB's client in a child JVM, on this JVM's class path. */
final class ClientProcess {
  private static final long WATCH_MILLIS = 500;
  private static final int MAX_QUOTED_LINES = 10;

  private ClientProcess() {}

  /** Runs {@code -load} or {@code -t} to its end, or to the binding's first failure. */
  static Measurements run(String phase, Map<String, String> properties) {
    try (TemporaryFolder folder = TemporaryFolder.create("ycsb")) {
      Path log = folder.path().resolve("log");
      Path export = folder.path().resolve("measurements");
      List<String> command = new ArrayList<>(List.of(Child.java(), "-cp"));
      command.addAll(List.of(System.getProperty("java.class.path"), Client.class.getName()));
      command.addAll(List.of(phase, "-p", "exportfile=" + export));
      properties.forEach((name, value) -> command.addAll(List.of("-p", name + "=" + value)));
      ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
      watch(builder.redirectOutput(log.toFile()).start(), log);
      if (!Files.exists(export)) {
        List<String> lines = lines(log);
        List<String> last =
            lines.subList(Math.max(0, lines.size() - MAX_QUOTED_LINES), lines.size());
        throw new ToolException("YCSB's client did not finish:\n  " + String.join("\n  ", last));
      }
      return Measurements.parse(lines(export));
    } catch (IOException e) {
      throw new ToolException("cannot run YCSB's client", e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new ToolException("YCSB's client was interrupted", e);
    }
  }

  /** Left alone with a dead server, the client would wait out a timeout for every operation. */
  private static void watch(Process client, Path log) throws IOException, InterruptedException {
    try {
      boolean ended = false;
      while (!ended) {
        ended = client.waitFor(WATCH_MILLIS, TimeUnit.MILLISECONDS);
        for (String line : lines(log)) {
          if (line.startsWith(OptimeBinding.COMPLAINT)) {
            throw new ToolException(
                "an operation failed: " + line.substring(OptimeBinding.COMPLAINT.length()));
          }
        }
      }
    } finally {
      client.destroyForcibly().onExit().join();
    }
  }

  /** Unlike {@code Files.readAllLines}, it bears with a character that is half written. */
  private static List<String> lines(Path file) throws IOException {
    return new String(Files.readAllBytes(file), UTF_8).lines().toList();
  }
}
