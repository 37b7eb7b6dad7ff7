package dev.optime.engine.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.engine.log.Disk;
import dev.optime.engine.log.FaultyDisk;
import dev.optime.engine.log.Log;
import dev.optime.engine.log.Progress;
import dev.optime.engine.log.Redo;
import dev.optime.engine.log.SimulatedDisk;
import dev.optime.engine.log.WatchedDisk;
import dev.optime.wire.WireWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The log, the applier and RocksDB together, on their threads. */
class StorageTest {
  private static final int MEBIBYTE = 1 << 20;

  @TempDir Path folder;
  private final Progress progress = new Progress();

  @Test
  void positionsAndDataCarryOnAcrossRestarts() throws Exception {
    for (int run = 0; run < 5; run++) {
      try (Storage storage = open(Disk.REAL)) {
        assertThat(storage.log().durablePosition()).isEqualTo(run);
        assertThat(storage.store().appliedPosition()).isEqualTo(run);
        assertThat(keys(storage.store().scan(1, bytes(""), null, false, 99, 99))).hasSize(run);
        // Closing must sync a record that nobody flushed.
        assertThat(put(storage, 1, "key" + run, new byte[0])).isEqualTo(run + 1);
      }
    }
    try (Storage storage = open(Disk.REAL)) {
      assertThat(storage.store().get(1, bytes("key0"))).isEmpty();
      assertThat(storage.store().get(2, bytes("key0"))).isNull();
    }
    assertThat(logBytes()).isLessThan(MEBIBYTE);
  }

  @Test
  void scansKeepToTheirTableRangeAndLimits() throws Exception {
    try (Storage storage = open(Disk.REAL)) {
      for (int table : new int[] {0, 1, 2, Integer.MAX_VALUE}) {
        for (String key : List.of("", "a", "a\377", "b", "\377\377")) {
          put(storage, table, key, bytes("12345"));
        }
      }
      append(storage, record -> Redo.put(record, 2, bytes("a"), null));
      awaitApplied(storage);
      Store store = storage.store();
      for (int table : new int[] {0, 1, Integer.MAX_VALUE}) {
        assertPage(store.scan(table, bytes(""), null, false, 5, 99), false, ",a,a\377,b,\377\377");
        assertPage(store.scan(table, bytes(""), null, true, 2, 99), true, "\377\377,b");
      }
      assertPage(store.scan(1, bytes("a"), bytes("b"), false, 9, 99), false, "a,a\377");
      assertPage(store.scan(1, bytes("a"), bytes("b"), true, 9, 99), false, "a\377,a");
      assertPage(store.scan(1, bytes("a"), null, false, 9, 6), true, "a,a\377");
      assertPage(store.scan(1, bytes("a"), null, false, 9, 0), true, "a");
      assertPage(store.scan(2, bytes("a"), bytes("b"), false, 9, 99), false, "a\377");
      assertThat(store.scan(1, bytes("b"), bytes("a"), true, 9, 99).rows()).isEmpty();

      put(storage, 1, "before", bytes("x"));
      append(storage, record -> Redo.clear(record, 1));
      append(storage, record -> Redo.clear(record, Integer.MAX_VALUE));
      put(storage, 1, "b", bytes("after"));
      awaitApplied(storage);
      assertPage(store.scan(1, bytes(""), null, false, 9, 99), false, "b");
      assertThat(store.get(Integer.MAX_VALUE, bytes("b"))).isNull();
      assertThat(store.get(2, bytes(""))).isEqualTo(bytes("12345"));
    }
  }

  @Test
  void theLargestTransactionSurvivesACrash() throws Exception {
    byte[] value = new byte[8 * MEBIBYTE];
    new Random(1).nextBytes(value);
    WatchedDisk disk = new WatchedDisk();
    try (Storage storage = open(disk)) {
      // The record is written, but the failed sync keeps it from the store: it must be replayed.
      disk.failOnce(new IOException("crash"));
      append(
          storage,
          record -> {
            for (int i = 0; i < 16; i++) {
              Redo.put(record, 1, bytes("key" + i), value);
            }
          });
      assertThat(awaitDurable(storage)).isFalse();
    }
    try (Storage storage = open(Disk.REAL)) {
      for (int i = 0; i < 16; i++) {
        assertThat(Arrays.mismatch(storage.store().get(1, bytes("key" + i)), value)).isEqualTo(-1);
      }
    }
  }

  @Test
  void theLogStaysBoundedUnderLoad() throws Exception {
    byte[] value = new byte[MEBIBYTE / 4];
    try (Storage storage = open(Disk.REAL)) {
      for (int i = 0; i < 1200; i++) {
        assertThat(progress.await(() -> !storage.log().congested())).isTrue();
        put(storage, 1, "key" + i % 10, value);
        assertThat(awaitDurable(storage)).isTrue();
      }
      assertThat(logBytes()).isLessThan(200L * MEBIBYTE);
    }
  }

  @Test
  void recordsGatherBehindASyncAndShareTheNext() throws Exception {
    WatchedDisk disk = new WatchedDisk();
    try (Storage storage = open(disk)) {
      disk.hold();
      put(storage, 1, "first", bytes("x"));
      storage.log().flush();
      disk.awaitHeld();
      for (int i = 0; i < 1000; i++) {
        put(storage, 1, "key" + i, bytes("x"));
        storage.log().flush();
      }
      long durableWhileHeld = storage.log().durablePosition();
      disk.letGo();
      assertThat(durableWhileHeld).isZero();
      assertThat(progress.await(() -> storage.log().durablePosition() == 1001)).isTrue();
      assertThat(List.of(disk.groupWrites(), disk.groupSyncs())).containsExactly(2, 2);
    }
  }

  @Test
  void aStalledDiskCongestsTheLogUntilItCatchesUp() throws Exception {
    WatchedDisk disk = new WatchedDisk();
    try (Storage storage = open(disk)) {
      disk.hold();
      int records = 0;
      for (; records < 100 && !storage.log().congested(); records++) {
        put(storage, 1, "key", new byte[MEBIBYTE]);
        storage.log().flush();
      }
      disk.letGo();
      assertThat(records).isEqualTo(16);
      assertThat(progress.await(() -> storage.log().durablePosition() == 16)).isTrue();
      assertThat(progress.await(() -> !storage.log().congested())).isTrue();
    }
  }

  @Test
  void aStalledStoreCongestsTheLogThoughEverySyncSucceeds() throws Exception {
    Semaphore stalled = new Semaphore(0);
    CompletableFuture<Void> unstalled = new CompletableFuture<>();
    Log.Listener stallsTheApplier =
        new Log.Listener() {
          @Override
          public void progressed() {
            if (Thread.currentThread().getName().equals("optime-store-applier")) {
              stalled.release();
              unstalled.join();
            }
            progress.progressed();
          }

          @Override
          public void failed(Throwable cause) {
            progress.failed(cause);
          }
        };
    try (Storage storage = Storage.open(folder, Disk.REAL, 0, stallsTheApplier)) {
      put(storage, 1, "key", new byte[0]);
      storage.store().hurry();
      stalled.acquire();
      int records = 0;
      for (; records < 100 && !storage.log().congested(); records++) {
        put(storage, 1, "key", new byte[MEBIBYTE]);
        awaitDurable(storage);
      }
      unstalled.complete(null);
      assertThat(records).isEqualTo(16);
      assertThat(progress.await(() -> !storage.log().congested())).isTrue();
    }
  }

  @Test
  void aSnapshotThatOutlastsTheStoreGetsAnError() throws Exception {
    Store.Snapshot snapshot;
    try (Storage storage = open(Disk.REAL)) {
      put(storage, 1, "a", bytes("x"));
      put(storage, 2, "", bytes("x"));
      awaitApplied(storage);
      snapshot = storage.store().snapshot();
      assertPage(snapshot.next(1, 99), true, "\0\0\0\1a");
      assertPage(snapshot.next(9, 99), false, "\0\0\0\2");
    }
    assertThatThrownBy(() -> snapshot.next(1, 99)).hasMessageEndingWith("is closed");
    snapshot.close();
  }

  @Test
  void onAFullDiskUnneededSegmentsGoBeforeTheStoreIsOpened() throws Exception {
    open(Disk.REAL).close();
    Path retired = Files.createFile(folder.resolve("log/000000000000.free"));
    Files.delete(folder.resolve("store/CURRENT")); // So that the start gets no further.
    FaultyDisk disk = new FaultyDisk(Disk.REAL);
    disk.setFreeBytes(0);
    assertThatThrownBy(() -> open(disk)).hasMessageContaining("cannot open the store");
    assertThat(retired).doesNotExist();
    assertThat(folder.resolve("log/000000000001.log")).exists();
  }

  /** The old one may have ended in a failed sync, and be whole only in the page cache. */
  @Test
  void rocksDbWritesANewManifestEachTimeThatItOpens() throws Exception {
    open(Disk.REAL).close();
    String before = Files.readString(folder.resolve("store/CURRENT"));
    RocksStore.open(folder.resolve("store"), false).close();
    assertThat(Files.readString(folder.resolve("store/CURRENT"))).isNotEqualTo(before);
  }

  @Test
  void aFailedSyncIsFinal() throws Exception {
    WatchedDisk disk = new WatchedDisk();
    IOException failure = new IOException("No space left on device");
    Storage storage = open(disk);
    try (storage) {
      put(storage, 1, "kept", bytes("x"));
      assertThat(awaitDurable(storage)).isTrue();
      disk.failOnce(failure);
      put(storage, 1, "unknown", bytes("x"));
      assertThat(awaitDurable(storage)).isFalse();
      put(storage, 1, "lost", bytes("x"));
      storage.log().flush();
    }
    assertThat(storage.log().durablePosition()).isEqualTo(1);
    assertThat(progress.failures()).containsExactly(failure);
    try (Storage reopened = open(Disk.REAL)) {
      assertThat(reopened.store().get(1, bytes("kept"))).isNotNull();
      assertThat(reopened.store().get(1, bytes("lost"))).isNull();
    }
  }

  @Test
  void whatRocksDbHadOnlyInMemoryComesBackFromTheLog() throws Exception {
    SimulatedDisk disk = new SimulatedDisk();
    try (Storage storage = open(disk)) {
      put(storage, 1, "key", bytes("value"));
      awaitApplied(storage);
      disk.cutPowerAfter(0);
      put(storage, 1, "key", bytes("lost"));
      assertThat(awaitDurable(storage)).isFalse();
    }
    try (RocksStore rocks = RocksStore.open(folder.resolve("store"), false)) {
      assertThat(rocks.appliedPosition()).isZero();
    }
    try (Storage storage = open(disk.reboot(new Random(1), 0))) {
      assertThat(storage.store().get(1, bytes("key"))).isEqualTo(bytes("value"));
    }
  }

  @Test
  void anInterruptedCallerHarmsNothing() throws Exception {
    try (Storage storage = open(Disk.REAL)) {
      Thread.currentThread().interrupt();
      put(storage, 1, "key", bytes("value"));
      storage.log().flush();
    }
    assertThat(Thread.interrupted()).isTrue();
    assertThat(progress.failures()).isEmpty();
    try (Storage storage = open(Disk.REAL)) {
      assertThat(storage.store().get(1, bytes("key"))).isEqualTo(bytes("value"));
    }
  }

  @Test
  void readersOutlastingTheStoreGetAnError() throws Exception {
    Storage storage = open(Disk.REAL);
    for (int i = 0; i < 1000; i++) {
      put(storage, 1, "key" + i, bytes("x"));
    }
    awaitApplied(storage);
    CountDownLatch reading = new CountDownLatch(1);
    CompletableFuture<Void> reader =
        CompletableFuture.runAsync(
            () -> {
              while (storage.store().scan(1, bytes(""), null, false, 999, MEBIBYTE).more()) {
                reading.countDown();
              }
            });
    reading.await();
    storage.close();
    storage.close();
    assertThatThrownBy(reader::join).hasCauseInstanceOf(UncheckedIOException.class);
    assertThatThrownBy(() -> storage.store().get(1, bytes(""))).hasMessageEndingWith("is closed");
  }

  @Test
  void memoryOnlyStorageIsDurableAtOnceAndEmpty() {
    try (Storage storage = Storage.memoryOnly()) {
      assertThat(put(storage, 1, "key", bytes("value"))).isEqualTo(1);
      assertThat(storage.log().durablePosition()).isEqualTo(1);
      assertThat(storage.store().appliedPosition()).isEqualTo(1);
      assertThat(storage.store().get(1, bytes("key"))).isNull();
    }
  }

  private Storage open(Disk disk) throws IOException {
    return Storage.open(folder, disk, 0, progress);
  }

  private boolean awaitDurable(Storage storage) throws InterruptedException {
    Log log = storage.log();
    log.flush();
    return progress.await(() -> log.durablePosition() == log.appendedPosition());
  }

  private void awaitApplied(Storage storage) {
    storage.store().hurry();
    while (storage.store().appliedPosition() < storage.log().appendedPosition()) {
      assertThat(progress.failures()).isEmpty();
      Thread.onSpinWait();
    }
  }

  private long logBytes() throws IOException {
    Path log = folder.resolve("log");
    return Disk.REAL.list(log).stream().mapToLong(n -> log.resolve(n).toFile().length()).sum();
  }

  static long put(Storage storage, int table, String key, byte[] value) {
    return append(storage, record -> Redo.put(record, table, bytes(key), value));
  }

  private static long append(Storage storage, Consumer<WireWriter> changes) {
    WireWriter record = new WireWriter();
    changes.accept(record);
    return storage.log().append(record.array(), record.size());
  }

  private static void assertPage(Store.Page page, boolean more, String keys) {
    assertThat(String.join(",", keys(page))).isEqualTo(keys);
    assertThat(page.more()).isEqualTo(more);
  }

  private static List<String> keys(Store.Page page) {
    return page.rows().stream().map(row -> new String(row.key(), ISO_8859_1)).toList();
  }

  static byte[] bytes(String text) {
    return text.getBytes(ISO_8859_1);
  }
}
