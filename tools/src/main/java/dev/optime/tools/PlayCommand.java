package dev.optime.tools;

import dev.optime.engine.scheme.Schemes;
import dev.optime.tools.play.Performance;
import dev.optime.tools.schedule.Schedule;
import dev.optime.tools.schedule.ScheduleException;
import dev.optime.tools.schedule.ScheduleParser;
import dev.optime.tools.text.Printable;
import dev.optime.tools.text.SavedText;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code optime play}. */
@Command(
    name = "play",
    description = {
      "Steps through a schedule file, and shows who reads what, who waits and who aborts.",
      "It needs no server. It exits with 1 if the file's expectations fail, and with 2 if the file"
          + " has a mistake. docs/play.md has the format."
    },
    footer = {
      "  optime play docs/schedules/deadlock.schedule --scheme locking",
      "  optime play docs/schedules/write-skew.schedule --scheme all"
    })
final class PlayCommand implements Callable<Integer> {
  private static final String ALL = "all";

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  private CommandSpec spec;

  @Parameters(paramLabel = "FILE", description = "The schedule.")
  private Path file = Path.of("");

  @Option(
      names = "--scheme",
      paramLabel = "NAME|all",
      converter = SchemeOrAll.class,
      completionCandidates = SchemeName.class,
      description = {
        SchemeName.HELP,
        "With all, it plays each and compares them. Default: " + Schemes.DEFAULT + "."
      })
  private String scheme = Schemes.DEFAULT;

  static final class SchemeOrAll implements ITypeConverter<String> {
    @Override
    public String convert(String text) {
      String name = text.toLowerCase(Locale.ROOT);
      return name.equals(ALL) ? ALL : new SchemeName().convert(name);
    }
  }

  @Override
  public Integer call() {
    try {
      return play(ScheduleParser.read(file, Schemes.names()));
    } catch (IOException e) {
      return refuse(SavedText.whyUnreadable(e));
    } catch (ScheduleException e) {
      return refuse(String.valueOf(e.getMessage()));
    }
  }

  private int play(Schedule schedule) {
    for (String variant : schedule.variants()) {
      try {
        Schemes.create(variant);
      } catch (IllegalArgumentException e) {
        return refuse("under " + variant + ": " + e.getMessage());
      }
    }
    PrintWriter out = spec.commandLine().getOut();
    if (!scheme.equals(ALL)) {
      return Performance.give(schedule, scheme, out).passed() ? ExitCode.OK : ExitCode.SOFTWARE;
    }
    List<String> schemes = new ArrayList<>(Schemes.names());
    schemes.addAll(schedule.variants());
    List<Performance> performances = new ArrayList<>();
    for (String each : schemes) {
      performances.add(Performance.give(schedule, each, out));
      out.println();
      out.println();
    }
    Performance.compare(performances, out);
    return performances.stream().allMatch(Performance::passed) ? ExitCode.OK : ExitCode.SOFTWARE;
  }

  private int refuse(String reason) {
    spec.commandLine().getErr().println(Printable.escape("optime: " + file + ": " + reason));
    return ExitCode.USAGE;
  }
}
