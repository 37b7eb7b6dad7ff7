package dev.optime.tools;

import dev.optime.Admin;
import dev.optime.Client;
import dev.optime.Optime;
import java.util.StringJoiner;
import java.util.function.Consumer;
import picocli.CommandLine.Parameters;

/** The URL that each command about databases and tables starts with. */
final class ServerUrl {
  @Parameters(index = "0", paramLabel = "URL", description = "Such as optime://localhost/main.")
  private String url = "";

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
