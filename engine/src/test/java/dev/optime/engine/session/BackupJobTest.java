package dev.optime.engine.session;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.ErrorCode;
import dev.optime.engine.Engines;
import dev.optime.engine.log.Disk;
import dev.optime.engine.log.Progress;
import dev.optime.engine.log.Redo;
import dev.optime.engine.store.Storage;
import dev.optime.engine.transaction.Limits;
import dev.optime.engine.transaction.Worker;
import dev.optime.wire.Reply;
import dev.optime.wire.WireWriter;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A backup on real storage, with this thread as its lane, its reader and its clock. */
class BackupJobTest {
  private final Queue<Runnable> lane = new ArrayDeque<>();
  private final Queue<Reply> replies = new ArrayDeque<>();
  private Storage storage;
  private Engine engine;
  private Worker worker;

  @BeforeEach
  void open(@TempDir Path folder) throws Exception {
    Progress progress = new Progress();
    storage = Storage.open(folder, Disk.REAL, 0, progress);
    engine = Engines.on(storage, lane::add);
    worker = engine.workers().get(0);
    WireWriter record = new WireWriter();
    Redo.put(record, 99, new byte[0], new byte[1 << 20]);
    long position = storage.log().append(record.array(), record.size());
    storage.log().flush();
    progress.await(() -> storage.log().durablePosition() == position);
  }

  @AfterEach
  void close() {
    storage.close();
  }

  @Test
  void anIdleBackupGivesUpItsSnapshotAndSaysSoOnce() {
    BackupJob job = new BackupJob(engine.parts, worker);
    long nowMillis = 0;
    // More rounds than there may be snapshots.
    for (int round = 0; round < 6; round++) {
      assertThat(((Reply.Rows) ask(job)).rows().get(0).key()).isEmpty();
      worker.tick(nowMillis += Limits.BACKUP_IDLE_MILLIS - 1);
      job.tick(true);
      assertThat(((Reply.Rows) ask(job)).rows().get(0).key()).isNotEmpty();
      worker.tick(nowMillis += Limits.BACKUP_IDLE_MILLIS);
      job.tick(true);
      assertThat(((Reply.Failure) ask(job)).code()).isEqualTo(ErrorCode.IDLE_TIMEOUT);
    }
  }

  @Test
  void aSecondRequestIsRefusedWhileTheFirstGoesOn() {
    BackupJob job = new BackupJob(engine.parts, worker);
    job.nextPage(replies::add);
    assertThat(((Reply.Failure) ask(job)).code()).isEqualTo(ErrorCode.INVALID_STATE);
    assertThat(reply(job)).isInstanceOf(Reply.Rows.class);
  }

  private Reply ask(BackupJob job) {
    job.nextPage(replies::add);
    return reply(job);
  }

  private Reply reply(BackupJob job) {
    while (replies.isEmpty()) {
      job.tick(true);
      for (Runnable task = lane.poll(); task != null; task = lane.poll()) {
        task.run();
      }
      LockSupport.parkNanos(100_000);
    }
    return replies.remove();
  }
}
