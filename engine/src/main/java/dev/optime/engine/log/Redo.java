package dev.optime.engine.log;

import dev.optime.wire.WireReader;
import dev.optime.wire.WireWriter;
import org.jspecify.annotations.Nullable;

/**
 * The content of a log record: changes to numbered tables, to be applied in order. The catalog and
 * the outcomes of commits are tables too, so the log and the store know nothing else.
 *
 * <p>A change starts with a varint: the table's number times two, plus one if it clears the whole
 * table. Otherwise the key follows as {@code bytes} and the value as {@code optional}, in the
 * protocol's types.
 */
public final class Redo {
  private Redo() {}

  /** Appends a change that sets a key, or deletes it if {@code value} is null. */
  public static void put(WireWriter record, int table, byte[] key, byte @Nullable [] value) {
    record.varint(2L * table);
    record.bytes(key);
    record.optionalBytes(value);
  }

  /** Appends a change that deletes every key of a table. */
  public static void clear(WireWriter record, int table) {
    record.varint(2L * table + 1);
  }

  /** Hands each change of a record to {@code target}. */
  public static void replay(WireReader record, Target target) {
    while (record.remaining() > 0) {
      long header = record.varint();
      int table = (int) (header >>> 1);
      if ((header & 1) == 0) {
        target.put(table, record.bytes(), record.optionalBytes());
      } else {
        target.clear(table);
      }
    }
  }

  /** Receives the changes of a record. */
  public interface Target {
    /** Sets a key, or deletes it if {@code value} is null. */
    void put(int table, byte[] key, byte @Nullable [] value);

    /** Deletes every key of a table. */
    void clear(int table);
  }
}
