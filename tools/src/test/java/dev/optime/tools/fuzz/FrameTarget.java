package dev.optime.tools.fuzz;

import static dev.optime.tools.fuzz.Oracle.require;

import dev.optime.tools.conformance.SecondOpinion;
import dev.optime.wire.FrameReader;
import dev.optime.wire.Message;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import dev.optime.wire.WireException;
import dev.optime.wire.WireWriter;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.function.IntSupplier;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/**
 * The input is all that one side of a socket sends. The decoder must throw nothing but {@link
 * WireException}, agree with the conformance kit's codec on each frame and on the error, give the
 * same however the bytes are split, read back what it writes, and allocate no declared length.
 */
record FrameTarget(boolean requests, Supplier<Decoder> decoders) implements Target {
  /** After the handshake any length may be declared, which is the hardest case for memory. */
  private static final int MAX_FRAME_BYTES = Integer.MAX_VALUE;

  private static final int MAX_PIECE_BYTES = 40;

  /** The product's decoder, in methods that a planted bug can override. */
  static class Decoder {
    final FrameReader frames = new FrameReader();

    void feed(ByteBuffer piece) {
      frames.feed(piece);
    }

    Message decode(boolean request) {
      return request ? frames.request() : frames.reply();
    }
  }

  /** Returns a target whose decoder puts each message through a planted bug. */
  static Target with(boolean requests, UnaryOperator<Message> bug) {
    return new FrameTarget(
        requests,
        () ->
            new Decoder() {
              @Override
              Message decode(boolean request) {
                return bug.apply(super.decode(request));
              }
            });
  }

  @Override
  public void check(byte[] input) {
    List<String> whole = Oracle.frugally(input.length, () -> decode(input, () -> input.length));
    List<String> expected = secondOpinion(input);
    require(whole.equals(expected), "it decodes as %s, but the kit says %s", whole, expected);

    Random random = new Random(Arrays.hashCode(input));
    for (IntSupplier sizes :
        List.<IntSupplier>of(() -> 1, () -> 1 + random.nextInt(MAX_PIECE_BYTES))) {
      List<String> split = decode(input, sizes);
      require(split.equals(whole), "it decodes as %s, but when split as %s", whole, split);
    }

    List<String> frames = whole.stream().filter(FrameTarget::isFrame).toList();
    byte[] written = HexFormat.of().parseHex(String.join("", frames));
    List<String> again = decode(written, () -> written.length);
    require(again.equals(frames), "%s reads back as %s", frames, again);
  }

  @Override
  public List<byte[]> seeds() {
    List<byte[]> conversation = Examples.conversation(requests);
    List<byte[]> seeds = new ArrayList<>(conversation);
    seeds.add(Examples.join(conversation));
    for (byte[] frame : Examples.frames(requests)) {
      seeds.add(frame);
      seeds.add(Examples.join(List.of(conversation.get(0), frame)));
    }
    return seeds;
  }

  @Override
  public List<String> guides() {
    return List.of("dev.optime.wire.**");
  }

  /**
   * Returns each message, encoded again, in hex; and then the name of the error if there is one.
   */
  private List<String> decode(byte[] input, IntSupplier pieceBytes) {
    Decoder decoder = decoders.get();
    WireWriter out = new WireWriter();
    List<String> results = new ArrayList<>();
    try {
      for (int at = 0; at < input.length; ) {
        int length = Math.min(pieceBytes.getAsInt(), input.length - at);
        decoder.feed(ByteBuffer.wrap(input, at, length));
        at += length;
        if (at % 3 == 0) { // As a server does to a socket that has gone quiet.
          decoder.frames.trim();
        }
        while (decoder.frames.next()) {
          Message message = decoder.decode(requests);
          if (message instanceof Request.Hello || message instanceof Reply.Welcome) {
            decoder.frames.limit(MAX_FRAME_BYTES);
          }
          out.clear();
          out.frame(decoder.frames.stream(), message);
          results.add(HexFormat.of().formatHex(out.array(), 0, out.size()));
        }
      }
    } catch (WireException e) {
      results.add(e.code().name());
    }
    return results;
  }

  private List<String> secondOpinion(byte[] input) {
    ByteBuffer in = ByteBuffer.wrap(input);
    List<String> results = new ArrayList<>();
    int limit = Protocol.MAX_HANDSHAKE_FRAME_BYTES;
    for (String next; (next = SecondOpinion.next(in, requests, limit)) != null; ) {
      results.add(next);
      if (!isFrame(next)) {
        break;
      }
      if (next.matches("([89a-f].)*[0-7].(01|82).*")) { // A length, then HELLO or WELCOME.
        limit = MAX_FRAME_BYTES;
      }
    }
    return results;
  }

  private static boolean isFrame(String result) {
    return !Character.isUpperCase(result.charAt(0));
  }
}
