package dev.optime.tools.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.engine.Server;
import dev.optime.tools.conformance.Result.Verdict;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.w3c.dom.Element;

/** Shows that the kit fails a server that is wrong, and outlasts one that is useless. */
@Timeout(60)
class FaultyServerTest {
  /** A rule that none of the faults touches. */
  private static final String BYSTANDER = "4.3";

  private static Server server;

  record Fault(String rule, Message victim, Function<Frame, List<Frame>> change) {
    Impostor plant() throws IOException {
      return Impostor.proxy(
          server.port(), frame -> frame.message() == victim ? change.apply(frame) : List.of(frame));
    }

    @Override
    public String toString() {
      return rule + " " + victim;
    }
  }

  @BeforeAll
  static void start() {
    server = Server.builder().memoryOnly().port(0).scheme("backward").start();
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  static List<Fault> faults() {
    return List.of(
        new Fault(
            "1.4",
            Message.ERROR,
            frame -> frame.stream() == 0 ? List.of(frame, frame) : List.of(frame)),
        new Fault(
            "2.2",
            Message.DELETE,
            frame -> List.of(frame, Notation.parse(frame.stream(), "FLUSH"))),
        new Fault(
            "3.2",
            Message.HELLO,
            frame ->
                List.of(
                    frame.with(
                        "minVersion",
                        Math.max(1, frame.number("minVersion"))
                            + (frame.number("maxVersion") > 1 ? 1 : 0)))),
        new Fault(
            "4.4",
            Message.ADD,
            frame -> List.of(frame.with("delta", Math.abs(frame.number("delta"))))),
        new Fault("6.6", Message.SCAN, frame -> List.of(frame.with("flags", 0L))),
        new Fault("6.9", Message.ADD, frame -> List.of(frame.with("flags", 0L))),
        new Fault("6.12", Message.BEGIN, frame -> List.of(frame.with("flags", 0L))),
        new Fault("6.16", Message.LOCK, frame -> List.of()),
        new Fault(
            "6.20",
            Message.ROLLBACK,
            frame -> List.of(new Frame(Message.RELEASE, frame.stream(), frame.fields()))),
        new Fault("6.26", Message.CANCEL, frame -> List.of()),
        new Fault("7.4", Message.OUTCOME, frame -> List.of(frame.with("outcome", 1L))),
        new Fault("8.3", Message.TABLES, frame -> List.of(frame.with("flags", 0L))),
        new Fault("8.9", Message.DECIDE, frame -> List.of(frame.with("flags", 0L))),
        new Fault(
            "9.2",
            Message.ERROR,
            frame -> List.of(frame.isConflict() ? Notation.parse(frame.stream(), "OK") : frame)),
        new Fault(
            "11.2",
            Message.REPORT,
            frame ->
                List.of(frame.with("sections", frame.list("sections").stream().skip(1).toList()))),
        new Fault(
            "11.3", Message.COMMAND, frame -> List.of(frame.with("words", List.of("status")))));
  }

  @ParameterizedTest
  @MethodSource("faults")
  void aPlantedFaultFailsItsRule(Fault fault) throws IOException {
    try (Impostor proxy = fault.plant()) {
      Report report = Servers.check(proxy.port(), Servers.TIMEOUT_MILLIS, fault.rule(), BYSTANDER);
      assertThat(report.failedRules()).as("%s", report).containsExactly(fault.rule());
    }
    assertThat(Servers.databases(server.url())).containsExactly("main");
  }

  @Test
  void theProxyAloneFailsNothing() throws IOException {
    try (Impostor proxy = Impostor.proxy(server.port(), List::of)) {
      Report report =
          Servers.check(
              proxy.port(),
              Servers.TIMEOUT_MILLIS,
              faults().stream().map(Fault::rule).toArray(String[]::new));
      assertThat(Servers.lines(report, Verdict.FAILED)).isEmpty();
    }
  }

  @Test
  void aMemberThatNamesNoUsableLeaderFails() throws IOException {
    for (String leader : List.of("localhost", "localhost:99999", "a@localhost:1", "")) {
      try (Impostor member = Impostor.follower(() -> leader)) {
        assertThat(Servers.check(member.port(), 500).results())
            .singleElement()
            .extracting(Result::detail)
            .asString()
            .contains(leader.isEmpty() ? "the time ran out" : "not HOST:PORT");
      }
    }
  }

  @Test
  void aSilentServerFails() throws IOException {
    assertThat(failureOf(client -> client.getInputStream().readAllBytes(), 300))
        .contains("the time ran out");
  }

  @Test
  void aTricklingServerFails() throws IOException {
    Impostor.Behavior trickle =
        client -> {
          client.getOutputStream().write(Codec.varint(4000));
          for (int i = 0; i < 4000; i++) {
            client.getOutputStream().write(0);
            Thread.sleep(50);
          }
        };
    assertThat(failureOf(trickle, 300)).contains("the time ran out");
  }

  @Test
  void anEndlessServerFails() throws IOException {
    Impostor.Behavior endless =
        client -> {
          client
              .getOutputStream()
              .write(Codec.encode(Notation.parse(0, "WELCOME 1 0 0 2147483647")));
          client.getOutputStream().write(Codec.varint(Integer.MAX_VALUE));
          for (int i = 0; i < 2000; i++) {
            client.getOutputStream().write(new byte[1 << 20]);
          }
        };
    assertThat(failureOf(endless, Servers.TIMEOUT_MILLIS)).contains("without end");
  }

  @Test
  void aServerThatStopsAnsweringUsesUpOneDeadlineAndNotOneForEachCheck() throws IOException {
    try (Impostor proxy = new Fault("", Message.COMMIT, frame -> List.of()).plant()) {
      Report report = Servers.check(proxy.port(), 2000, "6", "7");
      assertThat(Servers.lines(report, Verdict.FAILED)).anyMatch(line -> line.contains("not run"));
    }
    assertThat(Servers.databases(server.url())).containsExactly("main");
  }

  @Test
  void aServersTextStaysText() throws Exception {
    String text = "</testsuite>\"&\0\033[2J";
    Fault rude =
        new Fault(
            "6.1", Message.ERROR, frame -> List.of(frame.with("code", 1L).with("message", text)));
    ByteArrayOutputStream xml = new ByteArrayOutputStream();
    try (Impostor proxy = rude.plant()) {
      Servers.check(proxy.port(), Servers.TIMEOUT_MILLIS, "6.1", "6.15", "6.8").writeJunit(xml);
    }
    Element suite =
        DocumentBuilderFactory.newDefaultInstance()
            .newDocumentBuilder()
            .parse(new ByteArrayInputStream(xml.toByteArray()))
            .getDocumentElement();
    assertThat(Stream.of("tests", "failures", "skipped").map(suite::getAttribute))
        .containsExactly("3", "1", "1");
    assertThat(((Element) suite.getElementsByTagName("failure").item(0)).getAttribute("message"))
        .contains("</testsuite>\"&\\x00\\x1B[2J");
  }

  private static String failureOf(Impostor.Behavior behavior, long timeoutMillis)
      throws IOException {
    try (Impostor impostor = new Impostor(behavior)) {
      Report report = Servers.check(impostor.port(), timeoutMillis);
      assertThat(report.failedRules()).containsExactly("3.1");
      return report.results().get(0).detail();
    }
  }
}
