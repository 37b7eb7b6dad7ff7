package dev.optime.sql;

import dev.optime.Admin.TableInfo;
import dev.optime.Codec;
import dev.optime.Table;
import dev.optime.wire.Protocol;
import dev.optime.wire.WireException;
import dev.optime.wire.WireReader;
import dev.optime.wire.WireWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;

/**
 * A table as SQL sees it. It never changes: a table that is created again has other storage.
 *
 * @param name its name
 * @param columns its columns
 * @param key the indexes of its primary key's columns, in the key's order
 * @param storage the native table that has its rows, with codecs that leave bytes as they are
 */
public record Schema(
    String name, List<Column> columns, List<Integer> key, Table<byte[], byte[]> storage) {
  /** Starts the name of every native table that SQL keeps for itself. */
  static final String RESERVED_PREFIX = "$sql.";

  private static final int VERSION = 1;
  private static final int MAX_HINT_LENGTH = 64;
  private static final Codec<byte[]> KEYS = raw("sql-key-1");
  private static final Codec<byte[]> ROWS = raw("sql-row");

  /** Returns whether the native API made it, so that its columns are {@code k} and {@code v}. */
  public boolean isNative() {
    return !storage.name().startsWith(RESERVED_PREFIX);
  }

  /** Describes a new table. Its storage hints at its name, for whoever reads of a conflict. */
  static Schema create(Syntax.Create create) {
    String name = create.table().text();
    String hint = name.substring(0, Math.min(name.length(), MAX_HINT_LENGTH));
    String storage = RESERVED_PREFIX + hint.replaceAll("\\W", "_") + "." + UUID.randomUUID();
    List<Column> columns = new ArrayList<>();
    for (Column c : create.columns()) {
      columns.add(
          new Column(c.name(), c.name(), name, c.type(), c.precision(), c.scale(), c.nullable()));
    }
    return new Schema(
        name, List.copyOf(columns), List.copyOf(create.key()), Table.of(storage, KEYS, ROWS));
  }

  static Schema ofNative(TableInfo table) {
    return new Schema(
        table.name(),
        List.of(
            Column.of("k", table.name(), typeOf(table.keyCodec()), false),
            Column.of("v", table.name(), typeOf(table.valueCodec()), false)),
        List.of(0),
        Table.of(table.name(), raw(table.keyCodec()), raw(table.valueCodec())));
  }

  private static Type typeOf(String codec) {
    return switch (codec) {
      case Protocol.LONG_CODEC -> Type.BIGINT;
      case Protocol.STRING_CODEC -> Type.VARCHAR;
      default -> Type.VARBINARY;
    };
  }

  /** A codec that throws fails the whole transaction, so values are converted outside of it. */
  static Codec<byte[]> raw(String name) {
    return Codec.of(name, bytes -> bytes, bytes -> bytes);
  }

  static int indexOf(List<Column> columns, String name) {
    for (int i = 0; i < columns.size(); i++) {
      if (columns.get(i).name().equals(name)) {
        return i;
      }
    }
    return -1;
  }

  byte[] encode() {
    WireWriter out = new WireWriter();
    out.u8(VERSION);
    out.string(storage.name());
    out.varint(columns.size());
    for (Column column : columns) {
      out.string(column.name());
      out.string(column.type().name());
      out.varint(column.precision());
      out.varint(column.scale());
      out.u8(column.nullable() ? 1 : 0);
    }
    out.varint(key.size());
    for (int index : key) {
      out.varint(index);
    }
    return Arrays.copyOf(out.array(), out.size());
  }

  static Schema decode(String name, byte[] bytes) {
    try {
      WireReader in = new WireReader(bytes, 0, bytes.length);
      RowFormat.checkVersion(in.u8(), VERSION);
      String storage = in.string();
      List<Column> columns = new ArrayList<>();
      for (int left = in.count(); left > 0; left--) {
        String column = in.string();
        Type type = Type.valueOf(in.string());
        columns.add(
            new Column(column, column, name, type, in.varint31(), in.varint31(), in.u8() == 1));
      }
      List<Integer> key = new ArrayList<>();
      for (int left = in.count(); left > 0; left--) {
        key.add(in.varint31());
      }
      in.finish();
      return new Schema(
          name, List.copyOf(columns), List.copyOf(key), Table.of(storage, KEYS, ROWS));
    } catch (WireException | IllegalArgumentException e) {
      throw new SqlError(
          SqlError.UNREADABLE, "cannot read the schema of " + name + ": " + e.getMessage());
    }
  }
}
