package dev.optime.engine.store;

import static java.util.Objects.requireNonNull;

import dev.optime.engine.log.Redo;
import dev.optime.wire.Reply.Row;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * How the backup of a sharded cluster keeps its shards apart. All its rows are in one table: first
 * the number of shards, under the empty key, and then each shard's rows, behind its number and that
 * of their own table. As a target it takes any backup, and hands each shard's rows to one of their
 * own.
 */
public final class ShardRows implements Redo.Target {
  /** A number among those of the system tables, which no store has. */
  private static final int TABLE = 4;

  /** Makes the target for a shard. Those of earlier shards get no more rows. */
  public interface Targets {
    /** Returns the one for {@code shard} of {@code shards}. */
    Redo.Target open(int shard, int shards) throws IOException;
  }

  private final Targets targets;
  private int shards = 1;
  private int shard = -1;
  private Redo.@Nullable Target target;

  /** Makes a target for the rows of one backup. */
  public ShardRows(Targets targets) {
    this.targets = targets;
  }

  /** Returns the row that follows the header. */
  public static Row count(int shards) {
    return new Row(number(TABLE), number(shards));
  }

  /** Returns a row of one shard's backup as a row of the whole. */
  public static Row wrap(int shard, Row row) {
    return new Row(
        ByteBuffer.allocate(2 * Integer.BYTES + row.key().length)
            .putInt(TABLE)
            .putInt(shard)
            .put(row.key())
            .array(),
        row.value());
  }

  @Override
  public void put(int table, byte[] key, byte @Nullable [] value) {
    if (table != TABLE && shards == 1) {
      advanceTo(0).put(table, key, value);
    } else if (table == TABLE
        && key.length == 0
        && shard < 0
        && value != null
        && value.length == Integer.BYTES) {
      shards = ByteBuffer.wrap(value).getInt();
    } else if (table == TABLE && key.length >= 2 * Integer.BYTES) {
      ByteBuffer numbers = ByteBuffer.wrap(key);
      advanceTo(numbers.getInt())
          .put(numbers.getInt(), Arrays.copyOfRange(key, 2 * Integer.BYTES, key.length), value);
    } else {
      throw misplaced();
    }
  }

  @Override
  public void clear(int table) {
    throw misplaced();
  }

  /** Checks that no shard is missing, once all rows have come. */
  public void finish() {
    if (shards == 1) {
      advanceTo(0);
    } else if (shard != shards - 1) {
      throw misplaced();
    }
  }

  private Redo.Target advanceTo(int next) {
    if (next != shard) {
      if (next != shard + 1 || next >= shards) {
        throw misplaced(); // Every shard has rows, if only for its catalog.
      }
      shard = next;
      try {
        target = targets.open(shard, shards);
      } catch (IOException e) {
        throw new UncheckedIOException(e.getMessage(), e);
      }
    }
    return requireNonNull(target);
  }

  private static byte[] number(int number) {
    return ByteBuffer.allocate(Integer.BYTES).putInt(number).array();
  }

  private static UncheckedIOException misplaced() {
    String message = "the backup's rows do not fit its number of shards";
    return new UncheckedIOException(message, new IOException(message));
  }
}
