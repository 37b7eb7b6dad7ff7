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
import dev.optime.wire.Protocol;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import javax.xml.stream.XMLStreamException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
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

  @Mixin private ConformanceLimits limits = new ConformanceLimits();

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
    Map<Limit, Long> known = limits.given();
    for (String rule : rules) {
      if (!Kit.knows(rule)) {
        throw mistake("there is no rule or section \"" + rule + "\"; try one such as 6.13 or 6");
      }
    }
    long timeoutMillis = 1000 * limits.inRange("--timeout-seconds", timeoutSeconds);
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
        known,
        slow,
        limits.disposable(),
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
        new InetSocketAddress(
            uri.getHost(), uri.getPort() < 0 ? Protocol.DEFAULT_PORT : uri.getPort());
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
