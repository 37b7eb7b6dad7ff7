package dev.optime.tools.ycsb;

import dev.optime.Codec;
import dev.optime.wire.WireReader;
import dev.optime.wire.WireWriter;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import site.ycsb.ByteArrayByteIterator;
import site.ycsb.ByteIterator;

/** One YCSB record. It is stored as a count, then each field's name and value. */
record Fields(Map<String, byte[]> values) {
  /** The name carries the format's version, and the server refuses a table that has another. */
  static final Codec<Fields> CODEC = Codec.of("ycsb-fields-1", Fields::encode, Fields::decode);

  /** Drains the iterators, which a retried transaction could not read again. */
  static Fields of(Map<String, ByteIterator> source) {
    Map<String, byte[]> values = new HashMap<>();
    source.forEach((name, value) -> values.put(name, value.toArray()));
    return new Fields(values);
  }

  Fields with(Fields changes) {
    Map<String, byte[]> merged = new HashMap<>(values);
    merged.putAll(changes.values);
    return new Fields(merged);
  }

  /** Copies the wanted fields, or all of them for null. */
  void copyTo(Map<String, ByteIterator> result, @Nullable Set<String> wanted) {
    values.forEach(
        (name, value) -> {
          if (wanted == null || wanted.contains(name)) {
            result.put(name, new ByteArrayByteIterator(value));
          }
        });
  }

  private byte[] encode() {
    WireWriter out = new WireWriter();
    out.varint(values.size());
    values.forEach(
        (name, value) -> {
          out.string(name);
          out.bytes(value);
        });
    return Arrays.copyOf(out.array(), out.size());
  }

  private static Fields decode(byte[] bytes) {
    WireReader in = new WireReader(bytes, 0, bytes.length);
    Map<String, byte[]> values = new HashMap<>();
    for (int left = in.count(); left > 0; left--) {
      values.put(in.string(), in.bytes());
    }
    in.finish();
    return new Fields(values);
  }
}
