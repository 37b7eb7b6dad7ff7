package dev.optime.tools;

import dev.optime.engine.Server;
import dev.optime.engine.scheme.Schemes;
import dev.optime.wire.Protocol;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code optime serve}. The main thread owns the options and the server's life. */
@Command(
    name = "serve",
    description = {
      "Runs the server on loopback.",
      "It prints one line with its URL when it is ready, and stops cleanly on SIGTERM or Ctrl-C."
    },
    footer = {"  optime serve --data data", "  optime serve --memory --port 0"})
final class ServeCommand implements Callable<Integer> {
  /** Starts the one line of standard output. The URL follows. */
  static final String READY = "Optime is ready at ";

  private static final int MAX_PORT = 65_535;

  private static final Executor OWN_THREAD =
      task -> {
        Thread thread = new Thread(task, "optime-serve-watcher");
        thread.setDaemon(true);
        thread.start();
      };

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  private CommandSpec spec;

  @Option(names = "--data", paramLabel = "DIR", description = "The data folder, made if missing.")
  private @Nullable Path data;

  @Option(names = "--memory", description = "Keep nothing on disk, instead of --data.")
  private boolean memory;

  @Option(
      names = "--port",
      paramLabel = "N",
      description = "The port, or 0 for any free one. Default: ${DEFAULT-VALUE}.")
  private int port = Protocol.DEFAULT_PORT;

  @Option(
      names = "--scheme",
      paramLabel = "NAME",
      converter = SchemeName.class,
      completionCandidates = SchemeName.class,
      description =
          "The scheme of the database main, when it is first created. "
              + SchemeName.HELP
              + " Default: ${DEFAULT-VALUE}.")
  private String scheme = Schemes.DEFAULT;

  @Option(names = "--set", paramLabel = "NAME=VALUE", description = "A setting. May be repeated.")
  private Map<String, String> settings = new LinkedHashMap<>();

  @Option(
      names = "--stop-with-input",
      description = "Stop when standard input ends, so as not to outlive a parent process.")
  private boolean stopWithInput;

  @Override
  public Integer call() {
    Server.Builder builder = configure();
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

  private Server.Builder configure() {
    if (memory == (data != null)) {
      throw mistake(memory ? "give --data or --memory, not both" : "give --data DIR, or --memory");
    }
    if (data != null && data.toString().isEmpty()) {
      throw mistake("--data is empty; name a folder");
    }
    if (port < 0 || port > MAX_PORT) {
      throw mistake("--port must be from 0 to " + MAX_PORT + ", not " + port);
    }
    try {
      Server.Builder builder =
          data == null ? Server.builder().memoryOnly() : Server.builder().data(data);
      settings.forEach(builder::set);
      return builder.host("127.0.0.1").port(port).scheme(scheme);
    } catch (IllegalArgumentException e) {
      throw mistake(String.valueOf(e.getMessage()));
    }
  }

  private ParameterException mistake(String message) {
    return new ParameterException(spec.commandLine(), message);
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
