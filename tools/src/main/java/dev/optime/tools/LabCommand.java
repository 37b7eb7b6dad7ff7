package dev.optime.tools;

import dev.optime.tools.lab.Lab;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code optime lab}. The main thread owns the options. */
@Command(
    name = "lab",
    description = {
      "Charts how the schemes behave under contention.",
      "It runs nine experiments over real sockets, with retries off: success against (1) clients,"
          + " (2) entries, (3) reads, (4) writes, (5) their ratio and (6) each client's share of"
          + " the entries; (7) forward against backward validation; (8) the suspended lists; (9)"
          + " throughput and latency. Progress goes to standard error."
    },
    footer = {
      "  optime lab --quick --out results",
      "  optime lab --out results --charts 1,9 --schemes forward,forward:policy=wait",
      "  optime lab --quick --out results --url optime://localhost:7432"
    })
final class LabCommand implements Callable<Integer> {
  private static final double QUICK_SECONDS = 0.6;
  private static final double FULL_SECONDS = 3;
  private static final double MIN_SECONDS = 0.01;
  private static final int MAX_SECONDS = 600;

  /** A comma that does not lead to another option of the same scheme. */
  private static final String BETWEEN_SCHEMES = ",(?![\\w-]+=)";

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  private CommandSpec spec;

  @Option(
      names = "--out",
      required = true,
      paramLabel = "DIR",
      description = "Where index.html, results.csv and the SVG files go, replacing earlier ones.")
  private Path folder = Path.of("");

  @Option(names = "--quick", description = "Take under two minutes, instead of about eight.")
  private boolean quick;

  @Option(
      names = "--schemes",
      split = BETWEEN_SCHEMES,
      hideParamSyntax = true,
      paramLabel = "LIST",
      converter = SchemeName.class,
      completionCandidates = SchemeName.class,
      description =
          "For charts 1 to 6 and 9: any of ${COMPLETION-CANDIDATES}, with options or without,"
              + " separated by commas. Default: backward, timestamp and locking, and all on 9.")
  private @Nullable List<String> schemes;

  @Option(
      names = "--url",
      paramLabel = "URL",
      description =
          "Use this server, in scratch databases that are dropped afterwards. Chart 8 looks inside"
              + " the server, so it still runs on a local one.")
  private @Nullable String url;

  @Option(
      names = "--charts",
      split = ",",
      hideParamSyntax = true,
      paramLabel = "LIST",
      description = "The numbers of the charts to make. Default: all.")
  private @Nullable List<Integer> charts;

  @Option(
      names = "--seconds",
      paramLabel = "S",
      description = "How long each point is measured. Default: 3, or 0.6 with --quick.")
  private @Nullable Double seconds;

  @Override
  public Integer call() throws InterruptedException {
    Lab.Plan plan = plan();
    Signals.interruptOnStop();
    Path page = Lab.run(plan, folder, spec.commandLine().getErr());
    spec.commandLine().getOut().println("Wrote " + page);
    return ExitCode.OK;
  }

  private Lab.Plan plan() {
    if (folder.toString().isEmpty()) {
      throw mistake("--out is empty");
    }
    double length = seconds != null ? seconds : quick ? QUICK_SECONDS : FULL_SECONDS;
    if (!(length >= MIN_SECONDS && length <= MAX_SECONDS)) {
      throw mistake(
          "--seconds must be from " + MIN_SECONDS + " to " + MAX_SECONDS + ", not " + length);
    }
    List<Integer> numbers = items("--charts", charts);
    for (int chart : numbers) {
      if (chart < 1 || chart > Lab.CHARTS) {
        throw mistake("--charts must be from 1 to " + Lab.CHARTS + ", not " + chart);
      }
    }
    return new Lab.Plan(
        numbers, items("--schemes", schemes), Duration.ofMillis(Math.round(length * 1000)), url);
  }

  private <T> List<T> items(String option, @Nullable List<T> given) {
    if (given != null && given.isEmpty()) {
      throw mistake(option + " needs at least one item");
    }
    return given == null ? List.of() : given.stream().distinct().toList();
  }

  private ParameterException mistake(String message) {
    return new ParameterException(spec.commandLine(), message);
  }
}
