package dev.optime.engine.driver;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.wire.FrameReader;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** Plays the examples of {@code protocol-spec.md} to a real server. */
class ExamplesTest extends DriverFixture {
  private static final Pattern EXAMPLE = Pattern.compile("(?m)^([<>]) (.*)\\R((?: {4}.*\\R)+)");

  @Test
  void theServerAnswersAsTheSpecificationShows() throws Exception {
    start("backward");
    String specification =
        Files.readString(Path.of(System.getProperty("optime.root"), "protocol-spec.md"));
    // The examples from there on need other servers. The conformance kit has their rules.
    Matcher example =
        EXAMPLE.matcher(specification).region(0, specification.indexOf("### A backup"));
    try (RawSocket first = new RawSocket(server.port());
        RawSocket second = new RawSocket(server.port())) {
      RawSocket socket = first;
      long session = 0;
      Reply last = null;
      while (example.find()) {
        FrameReader frame = new FrameReader();
        frame.feed(
            ByteBuffer.wrap(HexFormat.of().parseHex(example.group(3).replaceAll("\\s", ""))));
        frame.next();
        if (example.group(1).equals(">")) {
          Request request = frame.request();
          if (request instanceof Request.Resolve resolve) {
            socket = second;
            socket.send(0, new Request.Hello(1, 1, 0, "main", 0));
            socket.receive();
            request = new Request.Resolve(session, resolve.stream(), resolve.number());
          }
          socket.send(frame.stream(), request);
          continue;
        }
        last = socket.receive();
        if (last instanceof Reply.Welcome welcome) {
          session = welcome.session();
        } else {
          assertThat(socket.stream()).as(example.group(2)).isEqualTo(frame.stream());
          assertThat(last)
              .as(example.group(2))
              .usingRecursiveComparison()
              .withStrictTypeChecking()
              .ignoringFields("message", "reason.message")
              .isEqualTo(frame.reply());
        }
      }
      assertThat(last).isEqualTo(Reply.Outcome.COMMITTED);
    }
  }
}
