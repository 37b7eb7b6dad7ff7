package dev.optime.tools.conformance;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.optime.engine.Server;
import dev.optime.wire.FrameReader;
import dev.optime.wire.WireException;
import dev.optime.wire.WireWriter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Holds {@code docs/frames.json} to the kit's codec, the driver's, and the server. */
class FramesFileTest {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static JsonNode file;

  @BeforeAll
  static void read() throws IOException {
    file = JSON.readTree(Servers.ROOT.resolve("docs/frames.json").toFile());
  }

  @Test
  void everyMessageIsThere() {
    assertThat(file.get("valid").findValuesAsText("message"))
        .containsAll(Arrays.stream(Message.values()).map(Message::name).toList());
  }

  @Test
  void validFramesMeanWhatTheySay() {
    for (JsonNode entry : file.get("valid")) {
      ByteBuffer in = ByteBuffer.wrap(bytes(entry));
      Frame frame = Codec.next(in, Wire.MAX_HANDSHAKE_BYTES);
      assertThat(in.remaining()).as("%s", entry).isZero();
      assertThat(frame.message().name()).isEqualTo(entry.get("message").asText());
      assertThat(frame.message().isRequest()).as("%s", entry).isEqualTo(fromClient(entry));
      assertThat(frame.stream()).as("%s", entry).isEqualTo(entry.get("stream").asInt());
      assertThat(JSON.<JsonNode>valueToTree(fields(frame)).toString())
          .isEqualTo(entry.get("fields").toString());
      assertThat(Arrays.equals(Codec.encode(frame), bytes(entry)))
          .as("%s", entry)
          .isNotEqualTo(entry.has("decodeOnly"));
      assertThat(throughDriver(entry)).as("%s", entry).isEqualTo(Codec.encode(frame));
    }
  }

  @Test
  void bothCodecsRefuseMalformedFrames() {
    assertThat(file.get("malformed")).isNotEmpty();
    for (JsonNode entry : file.get("malformed")) {
      assertThatThrownBy(
              () -> Codec.next(ByteBuffer.wrap(bytes(entry)), Wire.MAX_HANDSHAKE_BYTES),
              "%s",
              entry)
          .hasMessageEndingWith("(rule " + entry.get("rule").asText() + ")");
      assertThatThrownBy(() -> throughDriver(entry), "%s", entry)
          .isInstanceOfSatisfying(
              WireException.class,
              e -> assertThat(e.code().name()).isEqualTo(entry.get("error").asText()));
    }
  }

  @Test
  void theServerAnswersMalformedFramesWithTheirErrors() {
    try (Server server = Server.builder().memoryOnly().port(0).start()) {
      Run run = new Run(Servers.loopback(server.port()), Servers.TIMEOUT_MILLIS);
      for (JsonNode entry : file.get("malformed")) {
        if (fromClient(entry)) {
          Wire wire = new Wire(run).greet("main");
          wire.send(0, "BIND 0 t string long");
          FrameChecks.refuse(wire, entry.toString(), bytes(entry), entry.get("error").asText());
        }
      }
    }
  }

  private static byte[] throughDriver(JsonNode entry) {
    FrameReader reader = new FrameReader();
    reader.feed(ByteBuffer.wrap(bytes(entry)));
    assertThat(reader.next()).isTrue();
    WireWriter writer = new WireWriter();
    writer.frame(reader.stream(), fromClient(entry) ? reader.request() : reader.reply());
    return Arrays.copyOf(writer.array(), writer.size());
  }

  private static Map<String, Object> fields(Frame frame) {
    Map<String, Object> fields = new LinkedHashMap<>();
    for (Field field : frame.message().fields) {
      Object value = frame.fields().get(field.name());
      if (field.isFlags()) {
        fields.put(
            "flags",
            field.flags().stream()
                .filter(flag -> ((Long) value >> field.flags().indexOf(flag) & 1) != 0)
                .toList());
      } else if (value instanceof List<?> flat) {
        fields.put(field.name(), items(field.types(), flat.iterator()));
      } else if (value != null) {
        fields.put(field.name(), json(field.type(), value));
      }
    }
    return fields;
  }

  private static List<Object> items(List<Field.Type> types, Iterator<?> flat) {
    List<Object> items = new ArrayList<>();
    while (flat.hasNext()) {
      List<Object> item = new ArrayList<>();
      types.forEach(type -> item.add(json(type, flat.next())));
      items.add(item.size() == 1 ? item.get(0) : item);
    }
    return items;
  }

  private static Object json(Field.Type type, Object value) {
    return switch (type) {
      case U8, VARINT, SECTION -> value;
      case U64, VARINT64 -> Long.toUnsignedString((Long) value);
      case SIGNED -> value.toString();
      case STRING -> new String(value.toString().getBytes(ISO_8859_1), UTF_8);
      case BYTES, OPTIONAL ->
          value instanceof String bytes
              ? HexFormat.of().withUpperCase().formatHex(bytes.getBytes(ISO_8859_1))
              : null;
    };
  }

  private static boolean fromClient(JsonNode entry) {
    return entry.get("sender").asText().equals("client");
  }

  private static byte[] bytes(JsonNode entry) {
    return HexFormat.ofDelimiter(" ").parseHex(entry.get("hex").asText());
  }
}
