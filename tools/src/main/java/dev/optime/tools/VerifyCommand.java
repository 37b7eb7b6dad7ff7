package dev.optime.tools;

import dev.optime.engine.Offline;
import dev.optime.engine.store.Inspection.Finding;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code optime verify}. */
@Command(
    name = "verify",
    description = {
      "Checks a data folder or a backup, and changes nothing.",
      "It exits with 0 if all is sound, and with 1 if it found damage or could not check."
    },
    footer = {"  optime verify data", "  optime verify monday.backup"})
@SuppressWarnings("NullAway.Init") // Set by picocli.
final class VerifyCommand implements Callable<Integer> {
  private static final String FOLDER_ADVICE =
      """
      The folder is damaged. Keep it as it is: deleting a file in it loses commits.
      Check the disk, and then run "optime restore" with the latest backup and a new folder.
      A member of a cluster needs no backup: start it on a new folder, and it copies the others.""";

  private static final String BACKUP_ADVICE =
      "The backup is a true copy of damaged data. Use an earlier one.";

  @Parameters(
      paramLabel = "PATH",
      description = "A data folder whose server is stopped, or a backup file.")
  private Path path;

  @Spec private CommandSpec spec;

  @Override
  public Integer call() {
    List<Finding> findings;
    try {
      findings = Offline.verify(path);
    } catch (IOException e) {
      throw FileFailures.explain("not verified", e);
    }
    PrintWriter out = spec.commandLine().getOut();
    for (Finding finding : findings) {
      String verdict = finding.sound() ? "ok       " : "DAMAGED  ";
      out.println(verdict + finding.part() + ": " + ServerUrl.row(finding.text()));
    }
    if (findings.stream().allMatch(Finding::sound)) {
      return ExitCode.OK;
    }
    out.println(Files.isDirectory(path) ? FOLDER_ADVICE : BACKUP_ADVICE);
    return ExitCode.SOFTWARE;
  }
}
