package dev.optime.tools;

import static java.util.Objects.requireNonNull;

import dev.optime.OptimeException;
import dev.optime.engine.StartException;
import dev.optime.tools.process.ToolException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The entry point, which also turns failures into messages and exit codes. */
@Command(
    name = "optime",
    description = "A transaction server for Java applications.",
    scope = ScopeType.INHERIT,
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    sortOptions = false,
    abbreviateSynopsis = true,
    usageHelpWidth = 100,
    footerHeading = "%nExamples:%n",
    footer = {"  optime demo", "  optime serve --data data", "  optime bench --help"})
public final class Main {
  private static final List<Class<?>> COMMANDS =
      List.of(
          DemoCommand.class,
          ServeCommand.class,
          StatusCommand.class,
          AbortCommand.class,
          DatabaseCommand.class,
          TableCommand.class,
          PreparedCommand.class,
          UserCommand.class,
          MemberCommand.class,
          BackupCommand.class,
          RestoreCommand.class,
          VerifyCommand.class,
          ShellCommand.class,
          ConformanceCommand.class,
          BenchCommand.class,
          YcsbCommand.class,
          LabCommand.class,
          PlayCommand.class);

  /** What shells report for a command that Ctrl-C ended. */
  private static final int INTERRUPTED = 130;

  private Main() {}

  /** Runs one command and exits. */
  public static void main(String[] arguments) {
    // Reading all commands' annotations would be a fifth of a server's restart.
    List<Class<?>> named =
        COMMANDS.stream()
            .filter(
                command ->
                    arguments.length > 0
                        && requireNonNull(command.getAnnotation(Command.class))
                            .name()
                            .equals(arguments[0]))
            .toList();
    System.exit(commandLine(named.isEmpty() ? COMMANDS : named).execute(arguments));
  }

  static CommandLine commandLine() {
    return commandLine(COMMANDS);
  }

  private static CommandLine commandLine(List<Class<?>> commands) {
    CommandLine main = new CommandLine(new Main());
    commands.forEach(command -> main.addSubcommand(new CommandLine(command)));
    return main.setExpandAtFiles(false)
        .setParameterExceptionHandler(Main::misused)
        .setExecutionExceptionHandler((failure, command, parsed) -> failed(failure, command));
  }

  private static int misused(ParameterException mistake, String[] arguments) {
    CommandLine command = mistake.getCommandLine();
    PrintWriter err = command.getErr();
    if (arguments.length == 0) {
      command.usage(err);
    } else {
      err.println("optime: " + mistake.getMessage());
      UnmatchedArgumentException.printSuggestions(mistake, err);
      err.println("Try '" + command.getCommandSpec().qualifiedName() + " --help'.");
    }
    return ExitCode.USAGE;
  }

  private static int failed(Exception failure, CommandLine command) {
    PrintWriter err = command.getErr();
    // Ctrl-C reaches child processes too, so it can surface as any failure to talk to one.
    if (Signals.interrupted()) {
      err.println("optime: interrupted");
      return INTERRUPTED;
    }
    if (failure instanceof ToolException
        || failure instanceof StartException
        || failure instanceof OptimeException) {
      err.println("optime: " + failure.getMessage());
    } else {
      failure.printStackTrace(err);
    }
    return ExitCode.SOFTWARE;
  }

  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      String version = Main.class.getPackage().getImplementationVersion();
      return new String[] {"optime " + Objects.requireNonNullElse(version, "(unpackaged)")};
    }
  }
}
