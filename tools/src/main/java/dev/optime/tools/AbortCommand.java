package dev.optime.tools;

import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code optime abort}. */
@Command(
    name = "abort",
    description = "Aborts an open transaction, and frees its keys.",
    footer = "  optime abort optime://localhost/main 5f0c91ab-17")
final class AbortCommand implements Runnable {
  @Mixin private final ServerUrl url = new ServerUrl();

  @Parameters(index = "1", paramLabel = "ID", description = "As optime status prints it.")
  private String id = "";

  @Override
  public void run() {
    url.command(List.of("abort", id));
  }
}
