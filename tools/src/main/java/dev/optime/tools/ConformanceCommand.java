package dev.optime.tools;

import static java.util.Objects.requireNonNullElse;

import dev.optime.OptimeException;
import dev.optime.client.UrlText;
import dev.optime.tools.conformance.Endpoint;
import dev.optime.tools.conformance.Kit;
import dev.optime.tools.conformance.Options;
import dev.optime.tools.conformance.Options.Limit;
import dev.optime.tools.conformance.Report;
import dev.optime.tools.process.ToolException;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import javax.xml.stream.XMLStreamException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code optime conformance}. */
@Command(
    name = "conformance",
    description = {
      "Checks a server against protocol-spec.md, and exits with 1 if it breaks a rule.",
      "It works in scratch databases, which it drops. A check that lacks an option is skipped.",
      "The URL may have TLS and a login, whose user needs the right admin on *."
    },
    footer = {
      "  optime conformance optime://localhost",
      "  optime conformance optime://localhost --scheme locking --junit conformance.xml",
      "  optime conformance optime://localhost --rule 6.15 --idle-millis 2000"
    })
final class ConformanceCommand implements Callable<Integer> {
  private static final int DEFAULT_PORT = 7432;

  private static final long MAX_NUMBER = 1L << 40;

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  private CommandSpec spec;

  @Parameters(paramLabel = "URL", description = "One server, such as optime://localhost/main.")
  private String url = "";

  @Option(
      names = "--scheme",
      paramLabel = "NAME",
      description = "For the scratch databases. Default: that of the URL's database.")
  private String scheme = "";

  @Option(
      names = "--rule",
      paramLabel = "RULE",
      split = ",",
      description = "Checks only these rules or sections, such as 6.13,8.")
  private List<String> rules = new ArrayList<>();

  @Option(names = "--junit", paramLabel = "FILE", description = "Also writes JUnit XML.")
  private @Nullable Path junit;

  @Option(
      names = "--timeout-seconds",
      paramLabel = "N",
      description = "For all the checks together. Default: 60.")
  private long timeoutSeconds = 60;

  @Option(names = "--slow", description = "Adds the checks that take ten seconds or so.")
  private boolean slow;

  @Option(names = "--idle-millis", paramLabel = "N", description = "The server's idle limit.")
  private @Nullable Long idleMillis;

  @Option(
      names = "--transaction-bytes",
      paramLabel = "N",
      description = "The server's limit on the size of a transaction.")
  private @Nullable Long transactionBytes;

  @Option(
      names = "--max-children",
      paramLabel = "N",
      description = "The server's limit on a transaction's descendants.")
  private @Nullable Long maxChildren;

  @Option(
      names = "--max-savepoints",
      paramLabel = "N",
      description = "The server's limit on savepoints.")
  private @Nullable Long maxSavepoints;

  @Option(
      names = "--disposable",
      description = "Nobody needs this server or its data. Adds a check that asks to drop main.")
  private boolean disposable;

  @Option(
      names = "--workspace-bytes",
      paramLabel = "N",
      description = "The server's memory for open transactions, to fill. Needs --disposable.")
  private @Nullable Long workspaceBytes;

  @Option(
      names = "--history-bytes",
      paramLabel = "N",
      description = "The server's memory for old versions, to fill. Needs --disposable.")
  private @Nullable Long historyBytes;

  @Option(
      names = "--request-bytes",
      paramLabel = "N",
      description = "The server's memory for unfinished frames, to fill. Needs --disposable.")
  private @Nullable Long requestBytes;

  @Option(
      names = "--data-bytes",
      paramLabel = "N",
      description = "A memory-only server's room for data, to fill. Needs --disposable.")
  private @Nullable Long dataBytes;

  @Option(
      names = "--max-sockets",
      paramLabel = "N",
      description = "The server's limit on sockets, to reach. Needs --disposable.")
  private @Nullable Long maxSockets;

  @Option(
      names = "--max-databases",
      paramLabel = "N",
      description = "The server's limit on databases, to reach. Needs --disposable.")
  private @Nullable Long maxDatabases;

  @Option(
      names = "--restart",
      paramLabel = "COMMAND",
      description = "A shell command that kills the server, starts it in the background and exits.")
  private @Nullable String restart;

  @Override
  public Integer call() {
    Options options = options();
    PrintWriter out = spec.commandLine().getOut();
    // The file is opened first, so that a wrong path does not cost a run.
    try (OutputStream xml =
        junit == null ? OutputStream.nullOutputStream() : new FileOutputStream(junit.toFile())) {
      Signals.interruptOnStop();
      Report report = Kit.run(options, result -> out.println(Report.line(result)));
      if (Thread.currentThread().isInterrupted()) {
        throw new ToolException("interrupted");
      }
      out.println();
      out.println(report.summary());
      report.writeJunit(xml);
      return report.conforms() ? ExitCode.OK : ExitCode.SOFTWARE;
    } catch (IOException | XMLStreamException e) {
      throw new ToolException("cannot write the JUnit XML", e);
    }
  }

  private Options options() {
    Map<Limit, Long> limits = new EnumMap<>(Limit.class);
    put(limits, Limit.IDLE_MILLIS, idleMillis);
    put(limits, Limit.TRANSACTION_BYTES, transactionBytes);
    put(limits, Limit.MAX_CHILDREN, maxChildren);
    put(limits, Limit.MAX_SAVEPOINTS, maxSavepoints);
    int harmless = limits.size();
    put(limits, Limit.WORKSPACE_BYTES, workspaceBytes);
    put(limits, Limit.HISTORY_BYTES, historyBytes);
    put(limits, Limit.REQUEST_BYTES, requestBytes);
    put(limits, Limit.DATA_BYTES, dataBytes);
    put(limits, Limit.MAX_SOCKETS, maxSockets);
    put(limits, Limit.MAX_DATABASES, maxDatabases);
    if (!disposable && limits.size() > harmless) {
      throw mistake(
          "filling the server fails other users' transactions; add --disposable if it has none");
    }
    for (String rule : rules) {
      if (!Kit.knows(rule)) {
        throw mistake("there is no rule or section \"" + rule + "\"; try one such as 6.13 or 6");
      }
    }
    long timeoutMillis = 1000 * inRange("--timeout-seconds", timeoutSeconds);
    UrlText text = parse();
    URI uri = uri(text.address());
    String database = uri.getPath().length() > 1 ? uri.getPath().substring(1) : "main";
    String command = restart;
    return new Options(
        server(text, uri),
        database,
        scheme,
        rules,
        timeoutMillis,
        limits,
        slow,
        disposable,
        command == null ? null : () -> runShell(command, timeoutMillis));
  }

  private UrlText parse() {
    try {
      return UrlText.parse(url);
    } catch (OptimeException e) {
      throw mistake(String.valueOf(e.getMessage()));
    }
  }

  private URI uri(String address) {
    String expected = "the URL must name one server, as in optime://host:7432/database, not ";
    try {
      URI uri = new URI(address);
      if (uri.getHost() == null) {
        throw mistake(expected + address);
      }
      return uri;
    } catch (URISyntaxException e) {
      throw mistake(expected + address);
    }
  }

  private Endpoint server(UrlText text, URI uri) {
    InetSocketAddress address =
        new InetSocketAddress(uri.getHost(), uri.getPort() < 0 ? DEFAULT_PORT : uri.getPort());
    if (address.isUnresolved()) {
      throw new ToolException("unknown host " + uri.getHost());
    }
    String password =
        requireNonNullElse(
            text.option(UrlText.PASSWORD), System.getenv().getOrDefault("OPTIME_PASSWORD", ""));
    Endpoint server =
        new Endpoint(
            address,
            text.tlsContext(),
            requireNonNullElse(text.option(UrlText.USER), ""),
            password);
    if (!server.user().isEmpty() && !server.isPrivate()) {
      throw mistake("a password travels only over TLS or loopback; add tls=true to the URL");
    }
    return server;
  }

  private void put(Map<Limit, Long> limits, Limit limit, @Nullable Long value) {
    if (value != null) {
      limits.put(limit, inRange(limit.option(), value));
    }
  }

  private long inRange(String option, long value) {
    if (value < 1 || value > MAX_NUMBER) {
      throw mistake(option + " must be from 1 to " + MAX_NUMBER + ", not " + value);
    }
    return value;
  }

  private ParameterException mistake(String message) {
    return new ParameterException(spec.commandLine(), message);
  }

  private static void runShell(String command, long timeoutMillis) {
    try {
      Process shell = new ProcessBuilder("sh", "-c", command).inheritIO().start();
      if (!shell.waitFor(timeoutMillis, TimeUnit.MILLISECONDS)) {
        shell.destroy();
        throw new ToolException("the --restart command did not exit; start the server with &");
      }
      if (shell.exitValue() != 0) {
        throw new ToolException("the --restart command exited with " + shell.exitValue());
      }
    } catch (IOException | InterruptedException e) {
      throw new ToolException("cannot run the --restart command", e);
    }
  }
}
