package dev.optime;

import dev.optime.wire.Protocol;
import org.jspecify.annotations.Nullable;

/**
 * The name of a table, and the codecs to use it with. It is immutable and belongs to no client, so
 * it can be a constant. The table itself appears on the server at its first write.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values
 */
public final class Table<K, V> {
  private final String name;
  private final Codec<K> keyCodec;
  private final Codec<V> valueCodec;
  private final int hash;

  private Table(String name, Codec<K> keyCodec, Codec<V> valueCodec) {
    this.name = name;
    this.keyCodec = keyCodec;
    this.valueCodec = valueCodec;
    this.hash = toString().hashCode();
  }

  /**
   * Describes a table.
   *
   * @param <K> the type of the keys
   * @param <V> the type of the values
   * @param name 1 to 255 bytes of UTF-8, without control characters
   * @param keyCodec the format of the keys, which also decides their order
   * @param valueCodec the format of the values
   * @return the description
   * @throws OptimeException if the name of the table or of a codec is not valid
   */
  public static <K, V> Table<K, V> of(String name, Codec<K> keyCodec, Codec<V> valueCodec) {
    checkName("table", name);
    checkName("key codec", keyCodec.name());
    checkName("value codec", valueCodec.name());
    return new Table<>(name, keyCodec, valueCodec);
  }

  private static void checkName(String kind, String name) {
    if (!Protocol.isName(name)) {
      throw new OptimeException(
          ErrorCode.INVALID_ARGUMENT,
          "a %s name needs 1 to %d bytes of UTF-8 and no control characters"
              .formatted(kind, Protocol.MAX_NAME_BYTES));
    }
  }

  /** Returns the table's name. */
  public String name() {
    return name;
  }

  /** Returns the codec of the keys. */
  public Codec<K> keyCodec() {
    return keyCodec;
  }

  /** Returns the codec of the values. */
  public Codec<V> valueCodec() {
    return valueCodec;
  }

  /** Returns whether {@code other} has the same name, and codecs of the same names. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Table<?, ?> table
        && name.equals(table.name)
        && keyCodec.name().equals(table.keyCodec.name())
        && valueCodec.name().equals(table.valueCodec.name());
  }

  @Override
  public int hashCode() {
    return hash;
  }

  @Override
  public String toString() {
    return name + "<" + keyCodec.name() + ", " + valueCodec.name() + ">";
  }
}
