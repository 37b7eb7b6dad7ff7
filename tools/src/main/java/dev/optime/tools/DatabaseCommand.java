package dev.optime.tools;

import dev.optime.Admin.DatabaseInfo;
import dev.optime.engine.scheme.Schemes;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code optime database}. The server judges names and schemes, since it may be a newer one. */
@Command(
    name = "database",
    description = "Creates, lists and drops a server's databases, and changes their schemes.",
    footer = {
      "  optime database create optime://localhost shop --scheme locking",
      "  optime database list optime://localhost"
    })
final class DatabaseCommand {
  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  private CommandSpec spec;

  @Command(
      description = "Creates a database.",
      footer = "  optime database create optime://localhost shop --scheme locking")
  void create(
      @Mixin ServerUrl url,
      @Parameters(index = "1", paramLabel = "NAME", description = "The new database.") String name,
      @Option(
              names = "--scheme",
              paramLabel = "SCHEME",
              completionCandidates = SchemeName.class,
              description = SchemeName.HELP + " Default: " + Schemes.DEFAULT + ".")
          @Nullable String scheme) {
    url.administer(
        admin -> {
          if (scheme == null) {
            admin.createDatabase(name);
          } else {
            admin.createDatabase(name, scheme);
          }
        });
  }

  @Command(
      description = "Prints each database and its scheme, with a tab between them.",
      footer = "  optime database list optime://localhost")
  void list(@Mixin ServerUrl url) {
    url.administer(
        admin -> {
          for (DatabaseInfo each : admin.databases()) {
            spec.commandLine().getOut().println(ServerUrl.row(each.name(), each.scheme()));
          }
        });
  }

  @Command(
      description = "Drops a database with all its data, and aborts its transactions.",
      footer = "  optime database drop optime://localhost shop")
  void drop(
      @Mixin ServerUrl url,
      @Parameters(index = "1", paramLabel = "NAME", description = "Any database but main.")
          String name) {
    url.administer(admin -> admin.dropDatabase(name));
  }

  @Command(
      description = "Changes the scheme of a database, which may be in use.",
      footer = "  optime database scheme optime://localhost shop locking:wait-limit=500")
  void scheme(
      @Mixin ServerUrl url,
      @Parameters(index = "1", paramLabel = "NAME", description = "The database.") String name,
      @Parameters(
              index = "2",
              paramLabel = "SCHEME",
              completionCandidates = SchemeName.class,
              description = SchemeName.HELP)
          String scheme) {
    url.administer(admin -> admin.changeScheme(name, scheme));
  }
}
