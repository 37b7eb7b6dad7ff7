package dev.optime.tools.conformance;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One check's sockets and scratch database, each made at its first use. The check's thread owns it.
 */
final class Probe implements AutoCloseable {
  private static final Pattern LINE = Pattern.compile("([a-z]?)(\\d+):(.*)");
  private static final Pattern VARIABLE = Pattern.compile("\\$([a-zA-Z]+)([+-]\\d+)?");

  final Options options;
  private final Run run;
  private final Scratch scratch;
  private final String name;
  private final Map<String, Wire> lettered = new HashMap<>();
  private final List<Wire> wires = new ArrayList<>();
  private boolean created;
  private @Nullable Endpoint user;

  Probe(Options options, Run run, Scratch scratch) {
    this.options = options;
    this.run = run;
    this.scratch = scratch;
    this.name = scratch.newName();
  }

  /**
   * Plays a script. {@code $db} is the scratch database, {@code $spare} a name that is free for
   * another, {@code $overlong} one that is a byte too long, {@code $scheme} the scheme, {@code $b}
   * the session of socket b, and {@code $maxStreams+1} one more than that field of {@code WELCOME}.
   * {@code $user} and {@code $password} are those of the scratch user, whose sockets are u and, on
   * the database main, m.
   */
  void play(String script) {
    for (String text : script.lines().toList()) {
      Matcher line =
          LINE.matcher(
              VARIABLE.matcher(text).replaceAll(found -> variable(found.group(1), found.group(2))));
      if (!line.matches()) {
        throw new IllegalArgumentException("no stream starts " + text);
      }
      socket(line.group(1).isEmpty() ? "a" : line.group(1))
          .play(Integer.parseInt(line.group(2)), line.group(3));
    }
  }

  /** Returns socket a. */
  Wire wire() {
    return socket("a");
  }

  Wire socket(String letter) {
    if (!lettered.containsKey(letter)) {
      lettered.put(
          letter,
          switch (letter) {
            case "u" -> greeted(user());
            case "m" -> silent(user()).greet("main");
            default -> greeted();
          });
    }
    return requireNonNull(lettered.get(letter));
  }

  /** Opens a socket that has shaken hands, and bound {@link Notation#TABLES}. */
  Wire greeted() {
    return greeted(server());
  }

  private Wire greeted(Endpoint server) {
    String database = database();
    Wire wire = silent(server).greet(database);
    wire.send(0, "BIND t t string string; BIND u u string string; BIND n n string long");
    return wire;
  }

  /** Opens a socket that has sent nothing. */
  Wire silent() {
    return silent(server());
  }

  Wire silent(Endpoint server) {
    Wire wire = new Wire(run, server);
    wires.add(wire);
    return wire;
  }

  Endpoint server() {
    return run.server();
  }

  boolean hasUsers() {
    return scratch.hasUsers();
  }

  /** Returns the login of a scratch user, which starts with no rights, or skips the check. */
  Endpoint user() {
    if (user == null) {
      Skip.unless(
          hasUsers(), "needs a server with users: creating its first would lock its owner out");
      Endpoint fresh = server().as(name + "-user", UUID.randomUUID().toString());
      Reports.users(wire(), "create " + fresh.user() + " " + fresh.password());
      user = fresh;
    }
    return user;
  }

  String database() {
    if (!created) {
      created = true;
      scratch.create(name);
    }
    return name;
  }

  /** Has the server killed and started, and waits until it serves. The old sockets are closed. */
  void restart(Runnable beforeClosing) {
    requireNonNull(options.restart()).run();
    beforeClosing.run();
    close();
    lettered.clear();
    while (true) {
      try {
        run.findLeader(options.server(), scratch.home());
        return;
      } catch (Violation notYet) {
        run.pause();
      }
    }
  }

  void finish() {
    wires.forEach(Wire::finish);
  }

  @Override
  public void close() {
    wires.forEach(Wire::close);
  }

  private String variable(String variable, @Nullable String offset) {
    return switch (variable) {
      case "db" -> database();
      case "spare" -> name + "-spare";
      case "overlong" -> name + "x".repeat(256 - name.length());
      case "user" -> user().user();
      case "password" -> user().password();
      case "scheme" -> scratch.scheme();
      default ->
          Long.toString(
              variable.length() == 1
                  ? socket(variable).given("session")
                  : wire().given(variable) + (offset == null ? 0 : Long.parseLong(offset)));
    };
  }
}
