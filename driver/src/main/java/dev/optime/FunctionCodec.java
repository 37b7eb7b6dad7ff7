package dev.optime;

import java.util.function.Function;

/** What {@link Codec#of} returns. */
record FunctionCodec<T>(String name, Function<T, byte[]> encoder, Function<byte[], T> decoder)
    implements Codec<T> {
  @Override
  public byte[] encode(T value) {
    return encoder.apply(value);
  }

  @Override
  public T decode(byte[] bytes) {
    return decoder.apply(bytes);
  }

  @Override
  public String toString() {
    return name;
  }
}
