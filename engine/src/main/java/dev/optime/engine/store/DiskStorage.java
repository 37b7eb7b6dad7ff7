package dev.optime.engine.store;

import dev.optime.engine.log.Disk;
import dev.optime.engine.log.Log;
import dev.optime.engine.log.LogFolder;
import dev.optime.engine.log.SegmentedLog;
import dev.optime.wire.Linger;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A data folder at work: the log and RocksDB, with a thread for each of the log's three roles. */
final class DiskStorage implements Storage, Store {
  private static final Logger LOGGER = LoggerFactory.getLogger(DiskStorage.class);

  /** How long changes may gather. The longer, the more rewrites of a key become one. */
  private static final long WINDOW_NANOS = TimeUnit.SECONDS.toNanos(5);

  /** How often a hurried applier looks whether the records it needs have become durable. */
  private static final long HURRY_NANOS = TimeUnit.MILLISECONDS.toNanos(2);

  /** How often the keeper looks at the disk's free space. */
  private static final long HEADROOM_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  private final Worker writer = new Worker("optime-log-writer");
  private final Worker keeper = new Worker("optime-log-keeper");
  private final Worker drainer = new Worker("optime-store-applier");
  private final AtomicLong wantedPosition = new AtomicLong();
  private final Linger linger = new Linger(); // Owned by the writer.
  private final DataFolder folder;
  private final RocksStore rocks;
  private final Applier applier;
  private final SegmentedLog log;
  private final Headroom headroom;
  private final Throttle throttle;
  private final Log.Listener listener;
  private long windowStartNanos = System.nanoTime(); // Owned by the drainer.
  private boolean closed; // Guarded by this.

  private DiskStorage(
      DataFolder folder,
      RocksStore rocks,
      LogFolder logFolder,
      long minFreeBytes,
      Log.Listener listener)
      throws IOException {
    this.folder = folder;
    this.rocks = rocks;
    this.listener = listener;
    headroom = new Headroom(logFolder.disk(), logFolder.path(), minFreeBytes);
    applier = new Applier(rocks);
    headroom.check();
    var wakeups = new SegmentedLog.Wakeups(writer::wake, keeper::wake, drainer::wake);
    log = SegmentedLog.open(logFolder, applier, listener, wakeups);
    throttle = new Throttle(log, headroom, rocks::appliedPosition);
  }

  static Storage open(Path path, Disk disk, long minFreeBytes, Log.Listener listener)
      throws IOException {
    DataFolder folder = null;
    RocksStore rocks = null;
    DiskStorage storage = null;
    try {
      folder = DataFolder.claim(path);
      if (folder.isMember()) {
        throw new IOException(
            "the data folder "
                + path
                + " belongs to a member of a cluster; start it with --node and --members");
      }
      LogFolder logFolder = new LogFolder(disk, folder.log(), new SecureRandom());
      boolean create = folder.isNew();
      if (create) {
        folder.beginCreation();
        SegmentedLog.create(logFolder);
      }
      SegmentedLog.makeRoom(logFolder);
      rocks = RocksStore.open(folder.store(), create);
      if (create) {
        folder.finishCreation();
      }
      storage = new DiskStorage(folder, rocks, logFolder, minFreeBytes, listener);
      storage.start();
      return storage;
    } catch (AccessDeniedException e) {
      throw new IOException(
          "cannot use the data folder " + path + ": permission denied for " + e.getFile(), e);
    } finally {
      if (storage == null && rocks != null) {
        rocks.close();
      }
      if (storage == null && folder != null) {
        folder.close();
      }
    }
  }

  private void start() {
    writer.start(this::writeGroup, this::writeRest, log::fail);
    keeper.start(this::maintain, this::maintain, log::fail);
    drainer.start(this::apply, this::applyRest, log::fail);
  }

  private long writeGroup() throws IOException {
    long before = log.durablePosition();
    if (log.write()) {
      log.sync();
    }
    // A lone client's next commit follows at once, and waking for it would add a fifth to its time.
    boolean lone = log.durablePosition() == before + 1;
    return lone && linger.until(writer::woken) ? 0 : Worker.UNTIL_WOKEN;
  }

  private long writeRest() throws IOException {
    long last = log.appendedPosition();
    while (log.durablePosition() < last && !log.failed()) {
      writeGroup();
    }
    return Worker.UNTIL_WOKEN;
  }

  private long maintain() throws IOException {
    log.maintain();
    headroom.check();
    if (headroom.isLow()) {
      log.flush();
      drainer.wake();
    }
    return HEADROOM_NANOS;
  }

  private long apply() throws IOException {
    if (log.failed()) {
      return Worker.UNTIL_WOKEN;
    }
    long now = System.nanoTime();
    long applied = rocks.appliedPosition();
    boolean expired = now - windowStartNanos >= WINDOW_NANOS;
    applier.step(log, expired || wantedPosition.get() > applied || headroom.isLow());
    if (expired || rocks.appliedPosition() > applied) {
      windowStartNanos = now;
      listener.progressed(); // The throttle may have been waiting for this.
    }
    if (headroom.isLow()) {
      rocks.reclaimCleared(); // This can take long, but no writer is being admitted anyway.
    }
    return wantedPosition.get() > rocks.appliedPosition()
        ? HURRY_NANOS
        : windowStartNanos + WINDOW_NANOS - now;
  }

  private long applyRest() throws IOException {
    if (!log.failed()) {
      log.drain();
      log.release();
    }
    return Worker.UNTIL_WOKEN;
  }

  @Override
  public Log log() {
    return throttle;
  }

  @Override
  public Store store() {
    return this;
  }

  @Override
  public byte @Nullable [] get(int table, byte[] key) {
    return rocks.get(table, key);
  }

  @Override
  public Page scan(
      int table, byte[] from, byte @Nullable [] to, boolean reverse, int maxRows, int maxBytes) {
    return rocks.scan(table, from, to, reverse, maxRows, maxBytes);
  }

  @Override
  public long appliedPosition() {
    return rocks.appliedPosition();
  }

  @Override
  public void hurry() {
    long position = log.appendedPosition();
    long wantedBefore = wantedPosition.getAndAccumulate(position, Math::max);
    throttle.pauseUntilApplied(wantedBefore);
    if (wantedBefore < position) {
      log.flush();
      drainer.wake();
    }
  }

  @Override
  public Snapshot snapshot() {
    return rocks.snapshot();
  }

  @Override
  public synchronized void close() {
    if (closed) {
      return;
    }
    closed = true;
    writer.stop();
    if (log.failed()) {
      rocks.abandon();
    }
    drainer.stop();
    keeper.stop();
    try (folder;
        rocks) {
      log.close();
    } catch (IOException e) {
      LOGGER.warn("Could not close the files of the data folder", e);
    }
  }
}
