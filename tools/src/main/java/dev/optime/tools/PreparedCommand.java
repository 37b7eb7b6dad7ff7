package dev.optime.tools;

import dev.optime.Admin.PreparedInfo;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code optime prepared}. */
@Command(
    name = "prepared",
    description = "Lists and decides prepared transactions whose transaction manager is gone.",
    footer = "  optime prepared list optime://localhost/main")
final class PreparedCommand {
  private static final String ID = "As list prints it.";

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  private CommandSpec spec;

  @Command(
      description = "Prints the id of each prepared transaction of the database.",
      footer = "  optime prepared list optime://localhost/main")
  void list(@Mixin ServerUrl url) {
    url.administer(
        admin -> {
          for (PreparedInfo each : admin.prepared()) {
            spec.commandLine().getOut().println(ServerUrl.row(each.id()));
          }
        });
  }

  @Command(
      description = "Commits a prepared transaction.",
      footer = "  optime prepared commit optime://localhost/main order-17")
  void commit(
      @Mixin ServerUrl url,
      @Parameters(index = "1", paramLabel = "ID", description = ID) String id) {
    url.administer(admin -> admin.commitPrepared(id));
  }

  @Command(
      description = "Rolls a prepared transaction back.",
      footer = "  optime prepared rollback optime://localhost/main order-17")
  void rollback(
      @Mixin ServerUrl url,
      @Parameters(index = "1", paramLabel = "ID", description = ID) String id) {
    url.administer(admin -> admin.rollbackPrepared(id));
  }
}
