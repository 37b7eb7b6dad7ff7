package dev.optime.engine.store;

import dev.optime.engine.log.Disk;
import dev.optime.engine.log.LogFolder;
import dev.optime.engine.log.Redo;
import dev.optime.engine.log.SegmentedLog;
import dev.optime.wire.WireWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/** Makes a data folder from a backup, by feeding its rows to an applier. One thread owns it. */
public final class Restoration implements Redo.Target {
  private static final int RECORD_BYTES = 128 << 10;

  private final Applier applier;
  private final IntPredicate wantedTables;
  private final WireWriter record = new WireWriter();

  private Restoration(Applier applier, IntPredicate wantedTables) {
    this.applier = applier;
    this.wantedTables = wantedTables;
  }

  /** Fills an empty or absent folder. After a failure it is empty or absent again. */
  public static void run(Path file, Path path, IntPredicate wantedTables) throws IOException {
    try (BackupReader backup = BackupReader.open(file);
        DataFolder folder = DataFolder.claimEmpty(path)) {
      try {
        folder.beginRestore();
        SegmentedLog.create(new LogFolder(Disk.REAL, folder.log(), new SecureRandom()));
        fill(folder.store(), backup, wantedTables);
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

  private static void fill(Path store, BackupReader backup, IntPredicate wantedTables)
      throws IOException {
    try (RocksStore rocks = RocksStore.open(store, true)) {
      Restoration restoration = new Restoration(new Applier(rocks), wantedTables);
      backup.readRows(restoration);
      restoration.apply();
      restoration.applier.checkpoint();
    } catch (UncheckedIOException e) {
      throw new IOException(e.getMessage(), e);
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
