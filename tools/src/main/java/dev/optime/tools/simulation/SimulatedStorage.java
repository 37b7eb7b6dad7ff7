package dev.optime.tools.simulation;

import dev.optime.engine.log.Disk;
import dev.optime.engine.log.Log;
import dev.optime.engine.log.LogFolder;
import dev.optime.engine.log.SegmentedLog;
import dev.optime.engine.store.Applier;
import dev.optime.engine.store.SimulatedStore;
import dev.optime.tools.simulation.Agenda.Strand;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;

/** The real log and applier from one boot to the next, with a strand for each of their threads. */
final class SimulatedStorage implements Log.Listener {
  /** These are small enough for a short run to roll segments and make checkpoints. */
  private static final int SEGMENT_BYTES = 2 * Disk.BLOCK_BYTES;

  private static final int WINDOW_BYTES = 4096;
  private static final int CHECKPOINT_BYTES = 1024;

  final SegmentedLog log;
  private final Agenda.Group threads;
  private final Applier applier;
  private final Strand writer;
  private final Strand keeper;
  private final Strand drainer;
  private final Runnable progressed;

  private interface DiskStep {
    void run() throws IOException;
  }

  /** Recovers the log on {@code disk}, or first creates it there. */
  SimulatedStorage(Agenda agenda, Disk disk, SimulatedStore store, Runnable progressed) {
    this.progressed = progressed;
    threads = agenda.group();
    writer = threads.strand();
    if (agenda.random().nextBoolean()) {
      writer.slowDown();
    }
    keeper = threads.strand();
    drainer = threads.strand();
    applier = new Applier(store, WINDOW_BYTES, CHECKPOINT_BYTES);
    LogFolder folder =
        new LogFolder(disk, Path.of("log"), agenda.random(), SEGMENT_BYTES, SEGMENT_BYTES);
    try {
      if (disk.list(folder.path()).isEmpty()) {
        SegmentedLog.create(folder);
      }
      SegmentedLog.Wakeups wakeups =
          new SegmentedLog.Wakeups(
              () -> wake(writer, this::write), () -> wake(keeper, this::maintain), this::apply);
      log = SegmentedLog.open(folder, applier, this, wakeups);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    store.whenHurried(this::apply);
  }

  /** Has the store catch up with what is durable, sooner or later. */
  void apply() {
    wake(drainer, () -> applier.step(log, true));
  }

  /** Leaves the disk and the store alone from now on, so nothing more becomes durable. */
  void stop() {
    threads.kill();
  }

  @Override
  public void progressed() {
    progressed.run();
  }

  @Override
  public void failed(Throwable cause) {
    throw new IllegalStateException("the log failed", cause);
  }

  private void write() throws IOException {
    if (log.write()) {
      wake(writer, this::sync);
    }
  }

  private void sync() throws IOException {
    log.sync();
    log.flush(); // Stands for a wake-up that came during the sync.
  }

  private void maintain() throws IOException {
    log.maintain();
  }

  private void wake(Strand thread, DiskStep step) {
    if (thread.idle()) {
      thread.post(
          () -> {
            try {
              step.run();
            } catch (IOException e) {
              log.fail(e);
            }
          });
    }
  }
}
