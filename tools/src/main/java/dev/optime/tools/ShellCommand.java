package dev.optime.tools;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.optime.tools.process.ToolException;
import dev.optime.tools.shell.Exit;
import dev.optime.tools.shell.Prompt;
import dev.optime.tools.shell.Script;
import dev.optime.tools.text.Printable;
import dev.optime.tools.text.SavedText;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code optime shell}. */
@Command(
    name = "shell",
    description = {
      "Runs commands and SQL, typed or from a script. Its help command lists them.",
      "A script stops at its first error."
    },
    exitCodeListHeading = "%nExit codes of a script:%n",
    exitCodeList = {
      "0:Every statement ran.",
      "1:A statement failed, or no server answered.",
      "2:The command line is wrong.",
      "3:A transaction lost a conflict, and may be run again.",
      "4:The script ended inside a transaction, which was rolled back.",
      "5:A commit may or may not have happened."
    },
    footer = {
      "  optime shell optime://localhost",
      "  echo 'write accounts alice 100; scan accounts' | optime shell optime://localhost",
      "  optime shell optime://localhost/shop restock.txt"
    })
final class ShellCommand implements Callable<Integer> {
  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  private CommandSpec spec;

  @Parameters(index = "0", paramLabel = "URL", description = "Such as optime://localhost/main.")
  private String url = "";

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "SCRIPT",
      description = "A file to run, in place of standard input.")
  private @Nullable Path script;

  @Option(
      names = "--history",
      paramLabel = "FILE",
      description = "Where typed statements are kept. Default: ~/.optime_history.")
  private Path history = Path.of(System.getProperty("user.home"), ".optime_history");

  @Override
  public Integer call() {
    url = url.replaceFirst("^jdbc:", "");
    if (script != null) {
      try (InputStream in = Files.newInputStream(script)) {
        return run(in);
      } catch (IOException e) {
        String message = "optime: " + script + ": " + SavedText.whyUnreadable(e);
        spec.commandLine().getErr().println(Printable.escape(message));
        return Exit.MISUSED.code();
      }
    } else if (!Prompt.available()) {
      return run(System.in);
    }
    try {
      Prompt.run(url, history);
      return Exit.OK.code();
    } catch (IOException e) {
      throw new ToolException("cannot use the terminal", e);
    }
  }

  /** System.out would hide a closed pipe, and in some locales turn letters into question marks. */
  private int run(InputStream in) {
    PrintWriter out = new PrintWriter(new FileOutputStream(FileDescriptor.out), false, UTF_8);
    return Script.run(url, in, out, spec.commandLine().getErr()).code();
  }
}
