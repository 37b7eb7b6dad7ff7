package dev.optime.tools.conformance;

import static dev.optime.tools.conformance.Check.check;
import static dev.optime.tools.conformance.Check.script;

import java.util.List;

/** Section 3: the handshake, and the life of a socket. */
final class SocketChecks {
  private static final long HELLO_MILLIS = 10_000;

  /** Long enough that a busy machine does not miss it. */
  private static final long SILENCE_MILLIS = 2000;

  private SocketChecks() {}

  static List<Check> all() {
    return List.of(
        check("3.1", "Nothing but HELLO may come first", SocketChecks::helloFirst),
        script(
            "3.1",
            "A second HELLO is fatal",
            """
            0: HELLO 1 1 0 $db -> fatal PROTOCOL
            """),
        check(
            "3.1",
            "A socket that sends no HELLO is closed after ten seconds",
            SocketChecks::noHello),
        check(
            "3.2",
            "The highest common version is picked, and having none is fatal",
            SocketChecks::versions),
        check("3.3", "Unknown capabilities are left out of WELCOME", SocketChecks::capabilities),
        check("3.4", "An unknown database is fatal", SocketChecks::unknownDatabase),
        script(
            "3.5",
            "PING is answered while a stream waits",
            """
            b1: BEGIN; LOCK t none +exclusive; FLUSH -> OK
            1: BEGIN; READ t [k] -> waits
            0: PING; PING -> OK; OK
            """),
        check(
            "3.6",
            "Silence closes a socket that asked for it, and PING keeps it open",
            SocketChecks::silence),
        check("3.7", "Closing a socket aborts its transactions", SocketChecks::closing),
        script(
            "3.7",
            "GOODBYE closes the socket and aborts its transactions",
            """
            1: BEGIN; WRITE t k v; LOCK t none +exclusive; FLUSH -> OK
            0: GOODBYE -> closed
            b1: BEGIN; READ t [k] -> VALUES [none]
            """));
  }

  private static void helloFirst(Probe probe) {
    probe.silent().play(0, "PING -> fatal PROTOCOL");
    probe.silent().play(1, "BEGIN -> fatal PROTOCOL");
    byte[] hello = Codec.body(Notation.parse(0, "HELLO 1 1 0 " + probe.database()));
    hello[2] = 'X';
    FrameChecks.refuse(
        probe.silent(), "HELLO that starts with XPTM", Codec.framed(hello), "PROTOCOL");
  }

  private static void noHello(Probe probe) {
    Skip.unless(probe.options.slow(), "needs --slow");
    long startMillis = Run.nowMillis();
    Wire wire = probe.silent();
    wire.listen(HELLO_MILLIS);
    wire.expect(0, "closed");
    Violation.unless(
        Run.nowMillis() - startMillis > HELLO_MILLIS * 9 / 10, "it was closed too soon");
  }

  private static void versions(Probe probe) {
    String rest = " 0 " + probe.database() + " -> ";
    probe.silent().play(0, "HELLO 0 1" + rest + "WELCOME 1");
    probe.silent().play(0, "HELLO 1 2147483647" + rest + "WELCOME 1");
    probe.silent().play(0, "HELLO 0 0" + rest + "fatal UNSUPPORTED_VERSION");
    probe.silent().play(0, "HELLO 1000 2000" + rest + "fatal UNSUPPORTED_VERSION");
    probe.silent().play(0, "HELLO 1 0" + rest + "fatal UNSUPPORTED_VERSION");
  }

  private static void capabilities(Probe probe) {
    String database = probe.database();
    long known = probe.server().hasLogin() ? Wire.LOGIN : 0;
    probe.silent().play(0, "HELLO 1 1 " + ~Wire.LOGIN + " " + database + " -> WELCOME 1 " + known);
  }

  private static void unknownDatabase(Probe probe) {
    String database = probe.database();
    probe.silent().play(0, "HELLO 1 1 0 " + database + "-not -> fatal NO_SUCH_DATABASE");
  }

  private static void silence(Probe probe) {
    String hello = "HELLO 1 1 0 " + probe.database() + " " + SILENCE_MILLIS + " -> WELCOME";
    Wire quiet = probe.silent();
    quiet.play(0, hello);
    Wire chatty = probe.silent();
    chatty.play(0, hello);
    for (int i = 0; i < 13; i++) {
      chatty.listen(SILENCE_MILLIS / 10);
      chatty.play(0, "PING -> OK");
    }
    chatty.play(0, "GOODBYE -> closed");
    quiet.expect(0, "closed");
  }

  private static void closing(Probe probe) {
    probe.play("1: BEGIN; WRITE t k v; LOCK t none +exclusive; FLUSH -> OK");
    probe.wire().close();
    probe.play("b1: BEGIN; READ t [k] -> VALUES [none]");
  }
}
