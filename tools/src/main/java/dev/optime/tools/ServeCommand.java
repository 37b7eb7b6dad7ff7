package dev.optime.tools;

import dev.optime.engine.Server;
import dev.optime.engine.settings.Knob;
import dev.optime.engine.settings.Spelling;
import dev.optime.tools.config.Configuration;
import dev.optime.tools.config.Names;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;
import picocli.CommandLine.Unmatched;

/** {@code optime serve}. The main thread owns the options and the server's life. */
@Command(
    name = "serve",
    description = {
      "Runs the server.",
      "It prints one line with its URL when it is ready, and stops cleanly on SIGTERM or Ctrl-C.",
      "A setting such as --max-key-bytes may also come from the variable OPTIME_MAX_KEY_BYTES, or else from the line maxKeyBytes=SIZE in the file of --config. Sizes and times take units: 64MiB, 10m."
    },
    modelTransformer = ServeCommand.SettingFlags.class,
    footer = {
      "  optime serve --data data",
      "  optime serve --memory --port 0",
      "  optime serve --config optime.properties --cache-bytes 2GiB"
    })
final class ServeCommand implements Callable<Integer> {
  /** Starts the one line of standard output. The URL follows. */
  static final String READY = "Optime is ready at ";

  private static final Executor OWN_THREAD =
      task -> {
        Thread thread = new Thread(task, "optime-serve-watcher");
        thread.setDaemon(true);
        thread.start();
      };

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  private CommandSpec spec;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "A properties file of settings. Default: the variable OPTIME_CONFIG.")
  private @Nullable String config;

  @Option(
      names = "--set",
      paramLabel = "NAME=VALUE",
      description = "A setting, named as in the file. May be repeated.")
  private Map<String, String> settings = new LinkedHashMap<>();

  @Option(
      names = "--stop-with-input",
      description = "Stop when standard input ends, so as not to outlive a parent process.")
  private boolean stopWithInput;

  @Option(
      names = "--show-settings",
      description = "Check the settings, print those that were given and where, and exit.")
  private boolean showSettings;

  /** Taken from picocli, which would suggest every flag that starts with the same two letters. */
  @Unmatched private List<String> unknown = new ArrayList<>();

  /** Gives each setting a flag. */
  static final class SettingFlags implements IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec command) {
      for (Knob knob : Names.ALL) {
        boolean flag = knob.label().equals(Knob.FLAG);
        String standard =
            flag || knob.standard().isEmpty() ? "" : " Default: " + knob.standard() + ".";
        command.addOption(
            OptionSpec.builder(Names.flag(knob.name()))
                .type(flag ? Boolean.class : String.class)
                .paramLabel(knob.label())
                .description(knob.meaning() + "." + standard)
                .build());
      }
      return command;
    }
  }

  @Override
  public Integer call() {
    Server.Builder builder;
    try {
      Configuration configuration = new Configuration(flags(), settings, System.getenv(), config);
      builder = configuration.builder();
      if (showSettings) {
        configuration.lines().forEach(spec.commandLine().getOut()::println);
        return ExitCode.OK;
      }
    } catch (IllegalArgumentException e) {
      throw new ParameterException(spec.commandLine(), String.valueOf(e.getMessage()), e);
    }
    return serve(builder);
  }

  private int serve(Server.Builder builder) {
    CompletableFuture<Boolean> signalled = new CompletableFuture<>();
    Signals.onStop(() -> signalled.complete(true));
    CompletableFuture<?> asked = signalled;
    if (stopWithInput) {
      asked = CompletableFuture.anyOf(asked, watch(ServeCommand::awaitEndOfInput));
    }
    try (Server server = builder.start()) {
      spec.commandLine().getOut().println(READY + server.url());
      CompletableFuture.anyOf(asked, watch(() -> awaitStop(server))).join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException fault ? fault : e;
    }
    return ExitCode.OK;
  }

  /** Returns the values of the settings' flags, by the settings' names. */
  private Map<String, String> flags() {
    if (!unknown.isEmpty()) {
      List<String> known = spec.options().stream().map(OptionSpec::longestName).toList();
      String first = unknown.get(0);
      throw new IllegalArgumentException(
          first.startsWith("-")
              ? Spelling.unknown(first.split("=", 2)[0], known)
              : "\"" + first + "\" follows no flag that takes a value");
    }
    Map<String, String> flags = new LinkedHashMap<>();
    for (Knob knob : Names.ALL) {
      Object value = spec.findOption(Names.flag(knob.name())).getValue();
      if (value != null) {
        flags.put(knob.name(), value.toString());
      }
    }
    return flags;
  }

  private static CompletableFuture<?> watch(Runnable wait) {
    return CompletableFuture.runAsync(wait, OWN_THREAD);
  }

  private static void awaitStop(Server server) {
    try {
      server.awaitStop();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private static void awaitEndOfInput() {
    try {
      System.in.transferTo(OutputStream.nullOutputStream());
    } catch (IOException e) {
      // An input that cannot be read has ended as well.
    }
  }
}
