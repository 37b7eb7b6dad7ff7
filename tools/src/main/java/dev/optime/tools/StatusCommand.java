package dev.optime.tools;

import dev.optime.tools.text.Reports;
import dev.optime.wire.Reply.Report;
import java.io.PrintWriter;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code optime status}. */
@Command(
    name = "status",
    description = "Shows a server's rates, latency, hottest keys, open transactions and waits.",
    footer = {
      "  optime status optime://localhost/main",
      "  optime status optime://localhost/main --json"
    })
final class StatusCommand implements Runnable {
  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  private CommandSpec spec;

  @Mixin private final ServerUrl url = new ServerUrl();

  @Option(names = "--json", description = "Prints JSON instead of tables.")
  private boolean json;

  @Override
  public void run() {
    Report report = url.command(List.of("status"));
    PrintWriter out = spec.commandLine().getOut();
    if (json) {
      Reports.printJson(report, out);
    } else {
      Reports.printTables(report, out);
    }
  }
}
