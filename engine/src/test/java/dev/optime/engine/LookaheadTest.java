package dev.optime.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.ErrorCode;
import dev.optime.wire.Reply;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Request;
import dev.optime.wire.WireWriter;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The server looks ahead in a socket's frames, and nothing of that may show. */
class LookaheadTest {
  @Test
  void aMalformedFrameOrAnUnboundTableFailsOnlyInItsTurn() throws Exception {
    for (boolean malformed : new boolean[] {true, false}) {
      try (Server server = Server.builder().memoryOnly().port(0).start();
          RawClient client = RawClient.open(server)) {
        WireWriter frames = new WireWriter();
        for (int stream = 1; stream <= 20; stream++) {
          frames.frame(stream, new Request.Begin(true, 0));
          frames.frame(stream, new Request.Read(0, false, List.of(new byte[8])));
        }
        frames.frame(
            1,
            new Request.Read(
                malformed ? 0 : 9, false, malformed ? List.of() : List.of(new byte[8])));
        client.sendBytes(Arrays.copyOf(frames.array(), frames.size()));

        for (int stream = 1; stream <= 20; stream++) {
          assertThat(client.receive()).isInstanceOf(Reply.Values.class);
        }
        assertThat(((Failure) client.receive()).code()).isEqualTo(ErrorCode.PROTOCOL);
        assertThat(client.receive()).isNull();
      }
    }
  }
}
