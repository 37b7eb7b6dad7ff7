package dev.optime.tools;

import static dev.optime.tools.BenchCommand.checkRange;

import dev.optime.engine.scheme.Schemes;
import dev.optime.tools.bench.ScratchDatabase;
import dev.optime.tools.process.TemporaryFolder;
import dev.optime.tools.ycsb.CoreMix;
import dev.optime.tools.ycsb.Suite;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;
import picocli.CommandLine.TypeConversionException;

/** {@code optime ycsb}. The main thread owns the options. */
@Command(
    name = "ycsb",
    description = {
      "Runs YCSB's core workloads, with YCSB's own client.",
      "It starts a temporary server unless --url names one. The table goes to standard output,"
          + " and progress to standard error."
    },
    footer = {
      "  optime ycsb",
      "  optime ycsb --workloads a,f --records 10000 --verify",
      "  optime ycsb --url optime://localhost --threads 16"
    })
final class YcsbCommand implements Runnable {
  private static final int MAX_RECORDS = 100_000_000;
  private static final int MAX_OPERATIONS = 1_000_000_000;
  private static final int MAX_THREADS = 4096;

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  private CommandSpec spec;

  @Option(
      names = "--workloads",
      converter = MixName.class,
      split = ",",
      hideParamSyntax = true,
      paramLabel = "LIST",
      description = "Any of ${COMPLETION-CANDIDATES}, separated by commas. Default: all.")
  private List<CoreMix> mixes = List.of(CoreMix.values());

  @Option(
      names = "--records",
      paramLabel = "N",
      description = "Records to load, of ten 100-byte fields. Default: ${DEFAULT-VALUE}.")
  private int records = 100_000;

  @Option(
      names = "--operations",
      paramLabel = "N",
      description = "Operations in each workload. Default: ${DEFAULT-VALUE}.")
  private int operations = 200_000;

  @Option(
      names = "--threads",
      paramLabel = "N",
      description = "Threads of YCSB's client. Default: ${DEFAULT-VALUE}.")
  private int threads = 64;

  @Option(
      names = "--verify",
      description = "Turns on YCSB's data-integrity check of every read, which slows its client.")
  private boolean verify;

  @Option(
      names = "--scheme",
      paramLabel = "NAME",
      converter = SchemeName.class,
      completionCandidates = SchemeName.class,
      description = SchemeName.HELP)
  private @Nullable String scheme;

  @Option(
      names = "--url",
      paramLabel = "URL",
      description = "A running server. It works there in a new database, which it then drops.")
  private @Nullable String url;

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      description = "Where the temporary server's folder goes. Default: ${DEFAULT-VALUE}.")
  private Path parentFolder = TemporaryFolder.systemParent();

  @Override
  public void run() {
    checkOptions();
    Signals.interruptOnStop();
    if (url != null) {
      String chosen = scheme != null ? scheme : ScratchDatabase.schemeAt(url);
      try (ScratchDatabase scratch = ScratchDatabase.create(url, chosen)) {
        measure(scratch.url(), chosen);
      }
    } else {
      String chosen = Objects.requireNonNullElse(scheme, Schemes.DEFAULT);
      try (TemporaryFolder folder = TemporaryFolder.create(parentFolder, "ycsb");
          ServerProcess server = ServerProcess.on(folder.path()).scheme(chosen).start()) {
        measure(server.url(), chosen);
      }
    }
  }

  private void checkOptions() {
    checkRange(spec, "--records", records, 1, MAX_RECORDS);
    checkRange(spec, "--operations", operations, 1, MAX_OPERATIONS);
    checkRange(spec, "--threads", threads, 1, MAX_THREADS);
    if (mixes.isEmpty()) {
      throw mistake("a list needs at least one item");
    }
    // YCSB takes a thread's share of no operations to mean no limit.
    if (threads > Math.min(records, operations)) {
      throw mistake("--threads, which is " + threads + ", cannot exceed --records or --operations");
    }
    if (url != null && spec.commandLine().getParseResult().hasMatchedOption("--dir")) {
      throw mistake("--url starts no server, so it takes no --dir");
    }
    if (!Files.isDirectory(parentFolder)) {
      throw mistake("--dir must be a folder that exists, and " + parentFolder + " is not");
    }
  }

  private void measure(String databaseUrl, String chosenScheme) {
    PrintWriter out = spec.commandLine().getOut();
    out.println(BenchServers.machine(url == null ? parentFolder : null));
    out.printf(
        Locale.ROOT, "Optime %s; %,d records; %,d threads%n", chosenScheme, records, threads);
    out.flush();
    new Suite(mixes, records, operations, threads, verify)
        .run(databaseUrl, out, spec.commandLine().getErr());
  }

  private ParameterException mistake(String message) {
    return new ParameterException(spec.commandLine(), message);
  }

  static final class MixName implements ITypeConverter<CoreMix> {
    @Override
    public CoreMix convert(String name) {
      for (CoreMix mix : CoreMix.values()) {
        if (mix.name().equalsIgnoreCase(name)) {
          return mix;
        }
      }
      throw new TypeConversionException(
          "there is no workload '" + name + "'; choose from " + List.of(CoreMix.values()));
    }
  }
}
