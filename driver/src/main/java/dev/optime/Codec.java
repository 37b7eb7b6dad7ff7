package dev.optime;

import dev.optime.wire.Protocol;
import java.util.function.Function;

/**
 * Turns keys or values into bytes and back. Keys sort by their bytes, unsigned. A codec must be
 * thread-safe, and must not change an array after returning it.
 *
 * @param <T> the type that it encodes
 */
public interface Codec<T> {
  /** Bytes as they are. It may read any table, whichever codecs wrote it. */
  Codec<byte[]> BYTES = of(Protocol.BYTES_CODEC, byte[]::clone, bytes -> bytes);

  /** Text as UTF-8. It refuses an unpaired surrogate, which UTF-8 cannot hold. */
  Codec<String> STRING = of(Protocol.STRING_CODEC, Utf8::encode, Utf8::decode);

  /** Numbers as eight bytes that sort by value. This is the format that {@code add} works on. */
  Codec<Long> LONG = of(Protocol.LONG_CODEC, Protocol::encodeLong, Protocol::decodeLong);

  /**
   * Makes a codec of two functions.
   *
   * @param <T> the type that it encodes
   * @param name see {@link #name}
   * @param encoder see {@link #encode}
   * @param decoder see {@link #decode}
   * @return the codec
   */
  static <T> Codec<T> of(String name, Function<T, byte[]> encoder, Function<byte[], T> decoder) {
    return new FunctionCodec<>(name, encoder, decoder);
  }

  /**
   * Returns the name of the format: 1 to 255 bytes, without control characters. A table remembers
   * the names of its codecs and refuses others, so change the name when the format changes.
   */
  String name();

  /** Returns the bytes of {@code value}. */
  byte[] encode(T value);

  /** Reverses {@link #encode}. The array is the codec's to keep. */
  T decode(byte[] bytes);
}
