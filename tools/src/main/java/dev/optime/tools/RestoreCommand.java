package dev.optime.tools;

import dev.optime.engine.Offline;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code optime restore}. */
@Command(
    name = "restore",
    description = "Makes a data folder from a backup.",
    footer = {"  optime restore monday.backup --data restored", "  optime serve --data restored"})
@SuppressWarnings("NullAway.Init") // Set by picocli.
final class RestoreCommand implements Runnable {
  @Parameters(paramLabel = "FILE", description = "What optime backup wrote.")
  private Path file;

  @Option(
      names = "--data",
      required = true,
      paramLabel = "DIR",
      description = "A folder that is empty or does not exist yet.")
  private Path folder;

  @Spec private CommandSpec spec;

  @Override
  public void run() {
    try {
      Offline.restore(file, folder);
    } catch (IOException e) {
      throw FileFailures.explain("nothing was restored", e);
    }
    spec.commandLine().getOut().println("Restored " + file + " into " + folder);
  }
}
