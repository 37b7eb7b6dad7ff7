package dev.optime.tools;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.tools.process.ToolException;
import dev.optime.wire.Reply;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code optime user}. The server judges names and passwords. */
@Command(
    name = "user",
    description = "Manages users and their rights. Once a server has a user, all must log in.",
    footer = {
      "  optime user create optime://localhost admin",
      "  optime user grant URL alice write shop"
    })
final class UserCommand {
  private static final String NAME = "The user.";
  private static final String DATABASE = "A database, or '*' for all of them and the server.";

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec
  private CommandSpec spec;

  @Command(
      description = "Creates a user. The first gets admin on '*', and later ones no rights.",
      footer = "  optime user create optime://localhost alice --password-file alice.txt")
  void create(
      @Mixin ServerUrl url,
      @Parameters(index = "1", paramLabel = "NAME", description = NAME) String name,
      @Mixin NewPassword password) {
    print(withPassword(url, "create", name, password));
  }

  @Command(
      description = "Sets a user's password. Any user may set its own. Open sockets stay open.",
      footer = "  optime user password URL alice")
  void password(
      @Mixin ServerUrl url,
      @Parameters(index = "1", paramLabel = "NAME", description = NAME) String name,
      @Mixin NewPassword password) {
    withPassword(url, "password", name, password);
  }

  @Command(
      description = "Drops a user, and closes its sockets.",
      footer = "  optime user drop URL alice")
  void drop(
      @Mixin ServerUrl url,
      @Parameters(index = "1", paramLabel = "NAME", description = NAME) String name) {
    url.command(List.of("user", "drop", name));
  }

  @Command(
      description = "Sets a user's right on a database, and prints the user's grants.",
      footer = {"  optime user grant URL alice write shop", "  optime user grant URL bob read '*'"})
  void grant(
      @Mixin ServerUrl url,
      @Parameters(index = "1", paramLabel = "NAME", description = NAME) String name,
      @Parameters(index = "2", paramLabel = "RIGHT", description = "read, write or admin.")
          String right,
      @Parameters(index = "3", paramLabel = "DATABASE", description = DATABASE) String database) {
    if (!List.of("read", "write", "admin").contains(right)) {
      throw new ToolException("a right is read, write or admin, not " + ServerUrl.row(right));
    }
    print(url.command(List.of("user", "grant", name, right, database)));
  }

  @Command(
      description = "Removes a user's grant on a database, and prints the grants that are left.",
      footer = "  optime user revoke URL alice shop")
  void revoke(
      @Mixin ServerUrl url,
      @Parameters(index = "1", paramLabel = "NAME", description = NAME) String name,
      @Parameters(index = "2", paramLabel = "DATABASE", description = DATABASE) String database) {
    print(url.command(List.of("user", "revoke", name, database)));
  }

  @Command(
      description = "Prints each grant's user, database and right, with tabs between them.",
      footer = "  optime user list URL")
  void list(@Mixin ServerUrl url) {
    List<List<String>> rows = print(url.command(List.of("user", "list")));
    while (!rows.isEmpty()) {
      rows = print(url.command(List.of("user", "list", rows.get(rows.size() - 1).get(0))));
    }
  }

  /**
   * Tries the empty password first, which is always invalid. Any other error shows that the real
   * one would be refused, perhaps for being sent in the clear, before it is typed or sent.
   */
  private static Reply.Report withPassword(
      ServerUrl url, String verb, String name, NewPassword password) {
    try {
      url.command(List.of("user", verb, name, ""));
    } catch (OptimeException e) {
      if (e.code() != ErrorCode.INVALID_ARGUMENT) {
        throw e;
      }
    }
    return url.command(List.of("user", verb, name, password.read()));
  }

  private List<List<String>> print(Reply.Report report) {
    List<List<String>> rows =
        report.sections().stream().flatMap(section -> section.rows().stream()).toList();
    for (List<String> row : rows) {
      String[] cells = row.stream().filter(cell -> !cell.isEmpty()).toArray(String[]::new);
      spec.commandLine().getOut().println(ServerUrl.row(cells));
    }
    return rows;
  }
}
