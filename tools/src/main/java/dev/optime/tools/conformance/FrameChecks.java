package dev.optime.tools.conformance;

import static dev.optime.tools.conformance.Check.check;
import static dev.optime.tools.conformance.Check.script;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/** Sections 1 and 2: frames, well formed and not. */
final class FrameChecks {
  private static final List<String> MALFORMED =
      List.of(
          "00", // No opcode.
          "02 00 01", // Opcodes that are not assigned.
          "02 7F 01",
          "02 80 01", // A reply.
          "82 80 80 80 80 00 02 00", // A length of six bytes.
          "06 16 80 80 80 80 08", // Stream 2^31.
          "0C 17 01 FF FF FF FF FF FF FF FF FF 02", // A number of 65 bits.
          "08 14 01 00 FF FF FF FF 07", // A key that is longer than its frame.
          "09 11 01 00 00 FF FF FF FF 07", // A list that is, too.
          "06 15 01 02 00 02 01", // A floor that is promised and missing.
          "05 25 01 02 C0 80", // Strings that are not UTF-8.
          "06 25 01 03 ED A0 80");

  private FrameChecks() {}

  static List<Check> all() {
    return List.of(
        check("1.1", "Frames may arrive a byte at a time", FrameChecks::byteByByte),
        check(
            "1.1",
            "A frame may be split at any byte, behind a whole one",
            FrameChecks::splitAnywhere),
        script(
            "1.1",
            "Numbers use their whole range",
            """
            1: BEGIN 2147483647; SAVEPOINT 9223372036854775807; ADD n a -9223372036854775808
            1: ADD n b 9223372036854775807; COMMIT 18446744073709551615 -> OK
            1: BEGIN; READ n [a b] -> VALUES [#-9223372036854775808 #9223372036854775807]
            """),
        check("1.1", "A varint may be padded", FrameChecks::padded),
        check(
            "1.2",
            "A frame may have 4,096 bytes before WELCOME, and no more",
            FrameChecks::handshakeLimit),
        check(
            "1.2",
            "A length over maxFrameBytes is refused before its frame arrives",
            FrameChecks::frameLimit),
        check("1.3", "Unknown opcodes and malformed fields are fatal", FrameChecks::malformed),
        check(
            "1.3",
            "No request may be cut short, run on or have an unknown flag",
            FrameChecks::damaged),
        script(
            "1.4",
            "A fatal error comes on stream 0, and ends the socket and its transactions",
            """
            1: BEGIN; WRITE t k v; FLUSH -> OK
            2: PING -> fatal PROTOCOL
            b1: BEGIN; LOCK t none +exclusive; READ t [k] -> VALUES [none]
            """),
        check(
            "2.1",
            "Every request is refused on the wrong kind of stream",
            FrameChecks::wrongStream),
        script(
            "2.2",
            "Requests without a reply get none, even when they fail",
            """
            7: BEGIN; WRITE t k v; DELETE t k; ADD n k 1; LOCK t; SAVEPOINT 1; ROLLBACK 1; RELEASE 1
            7: NEST 1; SELECT 1; ABORT_CHILD; ABORT; CANCEL; WRITE t k v; ABORT; FLUSH -> OK
            0: PING -> OK
            """));
  }

  private static void byteByByte(Probe probe) {
    String database = probe.database();
    Wire wire = probe.silent();
    trickle(wire, 0, "HELLO 1 1 0 " + database + " 60000");
    wire.expect(0, "WELCOME");
    trickle(wire, 0, "BIND t t string string");
    trickle(wire, 1, "BEGIN; WRITE t k v*130; READ t [k]; COMMIT 300");
    wire.play(1, "-> VALUES [v*130]; OK");
  }

  private static void trickle(Wire wire, int stream, String requests) {
    for (byte each : wire.announce(Notation.parseAll(stream, requests))) {
      wire.sendBytes(new byte[] {each});
      wire.listen(1);
    }
  }

  /** The answer to the PING shows that the server has taken the first part alone. */
  private static void splitAnywhere(Probe probe) {
    Wire wire = probe.wire();
    int stream = (int) Math.min(200, wire.given("maxStreams"));
    wire.play(stream, "BEGIN; WRITE t k*130 v; FLUSH -> OK");
    Frame read = Notation.parse(stream, "READ t [k*130 x]");
    for (int cut = 1; cut < Codec.encode(read).length; cut++) {
      byte[] ping = wire.announce(Notation.parseAll(0, "PING"));
      byte[] bytes = wire.announce(List.of(read));
      wire.sendBytes(Codec.join(ping, Arrays.copyOf(bytes, cut)));
      wire.expect(0, "OK");
      wire.sendBytes(Arrays.copyOfRange(bytes, cut, bytes.length));
      wire.expect(stream, "VALUES [v none]");
    }
  }

  private static void padded(Probe probe) {
    Wire wire = probe.wire();
    wire.announce(Notation.parseAll(1, "FLUSH"));
    wire.sendBytes(HexFormat.of().parseHex("8380808000168100"));
    wire.expect(1, "OK");
  }

  /** The padding also shows that HELLO may have extra bytes. */
  private static void handshakeLimit(Probe probe) {
    String database = probe.database();
    Wire wire = probe.silent();
    Frame hello = wire.signed(Notation.parse(0, "HELLO 1 1 0 " + database));
    wire.announce(List.of(hello));
    wire.sendBytes(Codec.framed(Arrays.copyOf(Codec.body(hello), Wire.MAX_HANDSHAKE_BYTES)));
    wire.expect(0, "WELCOME");
    refuse(
        probe.silent(),
        "a length of 4,097",
        Codec.varint(Wire.MAX_HANDSHAKE_BYTES + 1),
        "FRAME_TOO_LARGE");
  }

  private static void frameLimit(Probe probe) {
    long limit = probe.wire().given("maxFrameBytes");
    refuse(probe.greeted(), "maxFrameBytes + 1", Codec.varint(limit + 1), "FRAME_TOO_LARGE");
    refuse(
        probe.greeted(), "a length of 2^32 + 2", Codec.varint((1L << 32) + 2), "FRAME_TOO_LARGE");
  }

  private static void malformed(Probe probe) {
    for (String hex : MALFORMED) {
      refuse(probe.greeted(), hex, HexFormat.ofDelimiter(" ").parseHex(hex), "PROTOCOL");
    }
  }

  private static void damaged(Probe probe) {
    for (Message message : Message.requests()) {
      if (message == Message.HELLO) {
        continue;
      }
      Frame frame = sample(message, message.onStreamZero() ? 0 : 1);
      byte[] body = Codec.body(frame);
      refuse(
          probe.greeted(),
          message + " without its last byte",
          Codec.framed(Arrays.copyOf(body, body.length - 1)),
          "PROTOCOL");
      refuse(
          probe.greeted(),
          message + " with an extra byte",
          Codec.framed(Arrays.copyOf(body, body.length + 1)),
          "PROTOCOL");
      for (Field field : message.fields) {
        if (field.isFlags()) {
          refuse(
              probe.greeted(),
              message + " with an unknown flag",
              Codec.encode(frame.with("flags", 1L << field.flags().size())),
              "PROTOCOL");
        }
      }
    }
  }

  private static void wrongStream(Probe probe) {
    for (Message message : Message.requests()) {
      Frame frame =
          sample(message, message.onStreamZero() ? 1 : 0).with("database", probe.database());
      refuse(
          message == Message.HELLO ? probe.silent() : probe.greeted(),
          message + " on stream " + frame.stream(),
          Codec.encode(frame),
          "PROTOCOL");
    }
  }

  /** Returns a well-formed request. Its names are empty, so it is harmless even if it is run. */
  private static Frame sample(Message message, int stream) {
    long table = message == Message.BIND ? Notation.TABLES.size() : 0;
    return new Frame(
        message,
        stream,
        Map.of("table", table, "keys", List.of("k"), "minVersion", 1L, "maxVersion", 1L));
  }

  static void refuse(Wire wire, String what, byte[] bytes, String error) {
    try (wire) {
      wire.sendBytes(bytes);
      wire.expect(0, "fatal " + error);
    } catch (Violation e) {
      throw new Violation("after " + what + ": " + e.getMessage());
    }
  }
}
