package dev.optime.tools.conformance;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.HexFormat;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The databases and users of one run. Their names share a random prefix, and the kit changes
 * nothing that lacks it. Thread-safe.
 */
final class Scratch {
  private final String prefix = "conformance-" + UUID.randomUUID().toString().substring(24) + "-";
  private final AtomicInteger names = new AtomicInteger();
  private final Run run;
  private final String home;
  private final String scheme;
  private final boolean hasUsers;

  /** Meets the server, and finds out which scheme to check. */
  Scratch(Options options, Run run) {
    this.run = run;
    this.home = Notation.utf8(options.database());
    run.findLeader(options.server(), home);
    try (Wire wire = new Wire(run)) {
      wire.greet(home);
      scheme = options.scheme().isEmpty() ? schemeOfHome(wire) : Notation.utf8(options.scheme());
      // A login proves nothing, since a server without users ignores it.
      hasUsers = options.server().hasLogin() && !Reports.users(wire, "list").isEmpty();
      wire.send(0, "GOODBYE");
    }
  }

  String prefix() {
    return prefix;
  }

  boolean hasUsers() {
    return hasUsers;
  }

  /** Returns, in {@link Notation}, the database that the kit only shakes hands with. */
  String home() {
    return home;
  }

  /** Returns the scheme in {@link Notation}. */
  String scheme() {
    return scheme;
  }

  String newName() {
    return prefix + names.incrementAndGet();
  }

  void create(String name) {
    try (Wire wire = new Wire(run)) {
      wire.greet(home).play(1, "CREATE_DATABASE " + name + " " + scheme + " -> OK");
      wire.send(0, "GOODBYE");
    }
  }

  /** Drops them all, with time of its own since the run's may be up. */
  void dropAll(long millis) {
    Run cleaning = new Run(run.server(), millis);
    try (Wire wire = new Wire(cleaning)) {
      List<String> mine =
          Pages.names(
                  wire.greet(home), Message.LIST_DATABASES, prefix, name -> name.startsWith(prefix))
              .stream()
              .map(row -> Notation.hex(row.get(0)))
              .toList();
      for (String name : mine) {
        if (wire.ask(1, "DROP_DATABASE " + name).message() != Message.OK) {
          rollBackPrepared(cleaning, name);
          wire.play(1, "DROP_DATABASE " + name + " -> OK");
        }
      }
      if (hasUsers) {
        dropUsers(wire);
      }
      wire.send(0, "GOODBYE");
    }
  }

  /** A run makes so few that they all are on the first page. */
  private void dropUsers(Wire wire) {
    Reports.users(wire, "list " + prefix).stream()
        .map(row -> String.valueOf(row.get("user")))
        .filter(user -> user.startsWith(prefix))
        .distinct()
        .forEach(user -> Reports.users(wire, "drop " + Notation.hex(user)));
  }

  private static void rollBackPrepared(Run cleaning, String database) {
    try (Wire wire = new Wire(cleaning)) {
      Pages.rollBackPrepared(wire.greet(database));
      wire.send(0, "GOODBYE");
    }
  }

  private String schemeOfHome(Wire wire) {
    // Starting just before the name spares a walk through all the server's databases.
    String name = new String(HexFormat.of().parseHex(home.substring(2)), ISO_8859_1);
    String before = name.replaceFirst("(?s)[^\\x80-\\xBF][\\x80-\\xBF]*\\z", "");
    return Pages.names(wire, Message.LIST_DATABASES, before, each -> each.compareTo(name) <= 0)
        .stream()
        .filter(row -> row.get(0).equals(name))
        .map(row -> Notation.hex(row.get(1)))
        .findFirst()
        .orElseThrow(() -> new Violation("8.3", "the database of the URL is not listed"));
  }
}
