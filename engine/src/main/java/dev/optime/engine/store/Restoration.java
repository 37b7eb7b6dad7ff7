package dev.optime.engine.store;

import dev.optime.engine.log.Disk;
import dev.optime.engine.log.LogFolder;
import dev.optime.engine.log.Redo;
import dev.optime.engine.log.SegmentedLog;
import dev.optime.wire.WireWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.ArrayDeque;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/** Makes a data folder from a backup, by feeding its rows to an applier. One thread owns it. */
public final class Restoration implements Redo.Target {
  private static final int RECORD_BYTES = 128 << 10;

  private final RocksStore rocks;
  private final Applier applier;
  private final IntPredicate wantedTables;
  private final WireWriter record = new WireWriter();

  private Restoration(RocksStore rocks, IntPredicate wantedTables) {
    this.rocks = rocks;
    this.applier = new Applier(rocks);
    this.wantedTables = wantedTables;
  }

  /** Fills an empty or absent folder. After a failure it is empty or absent again. */
  public static void run(Path file, Path path, IntPredicate wantedTables) throws IOException {
    try (BackupReader backup = BackupReader.open(file);
        DataFolder folder = DataFolder.claimEmpty(path)) {
      try {
        folder.beginRestore();
        fill(folder, backup, wantedTables);
        folder.finishRestore();
      } catch (IOException | RuntimeException | Error e) {
        try {
          folder.undoRestore();
        } catch (IOException alsoFailed) {
          e.addSuppressed(alsoFailed);
        }
        throw e;
      }
    }
  }

  private static void fill(DataFolder folder, BackupReader backup, IntPredicate wantedTables)
      throws IOException {
    ArrayDeque<Restoration> open = new ArrayDeque<>(1);
    ShardRows rows =
        new ShardRows(
            (shard, shards) -> {
              if (!open.isEmpty()) {
                open.remove().finish();
              }
              open.add(
                  new Restoration(
                      RocksStore.open(place(folder, shard, shards), true), wantedTables));
              return open.element();
            });
    try {
      backup.readRows(rows);
      rows.finish();
      open.remove().finish();
      Folders.syncAll(folder.shards());
    } catch (UncheckedIOException e) {
      throw new IOException(e.getMessage(), e);
    } finally {
      open.forEach(unfinished -> unfinished.rocks.close());
    }
  }

  /** Several shards get no log: they are the seeds of a cluster's first member. */
  private static Path place(DataFolder folder, int shard, int shards) throws IOException {
    if (shards == 1) {
      SegmentedLog.create(new LogFolder(Disk.REAL, folder.log(), new SecureRandom()));
      return folder.store();
    }
    Folders.delete(folder.log());
    Folders.delete(folder.store());
    return Files.createDirectories(folder.shard(shard));
  }

  private void finish() throws IOException {
    try (rocks) {
      apply();
      applier.checkpoint();
    }
  }

  @Override
  public void put(int table, byte[] key, byte @Nullable [] value) {
    if (wantedTables.test(table)) {
      Redo.put(record, table, key, value);
    }
    if (record.size() >= RECORD_BYTES) {
      apply();
    }
  }

  @Override
  public void clear(int table) {
    Redo.clear(record, table);
  }

  private void apply() {
    try {
      applier.accept(record.array(), 0, record.size());
      record.clear();
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    }
  }
}
