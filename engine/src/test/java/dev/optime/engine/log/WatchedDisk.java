package dev.optime.engine.log;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;

/** The real disk, on which a test can count, hold or fail the syncs of groups. Thread-safe. */
public final class WatchedDisk implements Disk {
  private boolean holding;
  private boolean held;
  private IOException nextFailure;
  private int groupWrites;
  private int groupSyncs;

  /** Makes syncs wait until {@link #letGo}. */
  public synchronized void hold() {
    holding = true;
  }

  /** Waits until a sync is being held. */
  public synchronized void awaitHeld() throws InterruptedException {
    while (!held) {
      wait();
    }
  }

  public synchronized void letGo() {
    holding = false;
    held = false;
    notifyAll();
  }

  /** Makes one sync fail. Later ones would succeed. */
  public synchronized void failOnce(IOException failure) {
    nextFailure = failure;
  }

  public synchronized int groupWrites() {
    return groupWrites;
  }

  public synchronized int groupSyncs() {
    return groupSyncs;
  }

  private synchronized void beforeGroupWrite() {
    groupWrites++;
  }

  private synchronized void beforeGroupSync() throws IOException {
    groupSyncs++;
    while (holding) {
      held = true;
      notifyAll();
      try {
        wait();
      } catch (InterruptedException e) {
        throw new InterruptedIOException();
      }
    }
    IOException failure = nextFailure;
    nextFailure = null;
    if (failure != null) {
      throw failure;
    }
  }

  @Override
  public Output write(Path file) throws IOException {
    Output output = REAL.write(file);
    return new Output() {
      /** Whoever writes a file's header is preparing it, and is not writing groups. */
      private boolean preparing;

      @Override
      public void write(ByteBuffer blocks, long offset) throws IOException {
        preparing |= offset == 0;
        if (!preparing) {
          beforeGroupWrite();
        }
        output.write(blocks, offset);
      }

      @Override
      public void sync() throws IOException {
        if (!preparing) {
          beforeGroupSync();
        }
        output.sync();
      }

      @Override
      public void close() throws IOException {
        output.close();
      }
    };
  }

  @Override
  public List<String> list(Path folder) throws IOException {
    return REAL.list(folder);
  }

  @Override
  public Input read(Path file) throws IOException {
    return REAL.read(file);
  }

  @Override
  public void rename(Path from, Path to) throws IOException {
    REAL.rename(from, to);
  }

  @Override
  public void delete(Path file) throws IOException {
    REAL.delete(file);
  }

  @Override
  public void syncFolder(Path folder) throws IOException {
    REAL.syncFolder(folder);
  }

  @Override
  public long freeBytes(Path folder) throws IOException {
    return REAL.freeBytes(folder);
  }
}
