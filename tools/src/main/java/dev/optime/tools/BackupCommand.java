package dev.optime.tools;

import dev.optime.engine.store.BackupWriter;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Asker;
import dev.optime.wire.Reply;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code optime backup}. */
@Command(
    name = "backup",
    description = {
      "Copies a live server to a file.",
      "The copy has all databases, users and prepared transactions as of one moment, with every"
          + " commit that was acknowledged before the command began."
    },
    footer = "  optime backup optime://localhost monday.backup")
@SuppressWarnings("NullAway.Init") // Set by picocli.
final class BackupCommand implements Runnable {
  @Mixin private ServerUrl url;

  @Parameters(index = "1", paramLabel = "FILE", description = "A file that does not exist yet.")
  private Path file;

  @Spec private CommandSpec spec;

  @Override
  public void run() {
    Signals.interruptOnStop();
    url.administer(
        admin -> {
          long bytes = copy((Asker) admin, file);
          spec.commandLine()
              .getOut()
              .println(String.format(Locale.ROOT, "Wrote %s, %,d bytes", file, bytes));
        });
  }

  /** Returns the size of the file. */
  static long copy(Asker server, Path file) {
    try (BackupWriter backup = BackupWriter.create(file)) {
      Reply.Rows page;
      do {
        page = server.ask(new AdminRequest.Backup(), Reply.Rows.class);
        for (Reply.Row row : page.rows()) {
          backup.add(row);
        }
      } while (page.more());
      backup.finish();
      return Files.size(file);
    } catch (IOException e) {
      throw FileFailures.explain("no backup was made", e);
    }
  }
}
