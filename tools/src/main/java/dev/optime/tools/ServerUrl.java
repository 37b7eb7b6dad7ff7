package dev.optime.tools;

import dev.optime.Admin;
import dev.optime.Client;
import dev.optime.Optime;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Asker;
import dev.optime.wire.Reply;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.Consumer;
import picocli.CommandLine.Parameters;

/** The URL that each command about databases and tables starts with. */
final class ServerUrl {
  @Parameters(index = "0", paramLabel = "URL", description = "Such as optime://localhost/main.")
  private String url = "";

  /** Sends an operator's command, and returns the answer. */
  Reply.Report command(List<String> words) {
    try (Client client = Optime.connect(url)) {
      return ((Asker) client.admin()).ask(new AdminRequest.Command(words), Reply.Report.class);
    }
  }

  void administer(Consumer<Admin> action) {
    try (Client client = Optime.connect(url)) {
      action.accept(client.admin());
    }
  }

  /** Joins names with tabs. It trusts no server to keep control characters from the terminal. */
  static String row(String... names) {
    StringJoiner row = new StringJoiner("\t");
    for (String name : names) {
      row.add(name.replaceAll("\\p{Cc}", "?"));
    }
    return row.toString();
  }
}
