package dev.optime.engine.log;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** Another disk, which a test can fill up or break, and which counts open files. Thread-safe. */
public final class FaultyDisk implements Disk {
  /** What fails. */
  public enum Fault {
    NONE,
    WRITE,
    SYNC
  }

  private final Disk disk;
  private final AtomicInteger openFiles = new AtomicInteger();
  private final AtomicInteger failures = new AtomicInteger();
  private volatile Fault fault = Fault.NONE;
  private volatile long freeBytes = Long.MAX_VALUE;

  public FaultyDisk(Disk disk) {
    this.disk = disk;
  }

  public void fail(Fault fault) {
    this.fault = fault;
  }

  /** Sets what it claims to have free. Writes succeed all the same. */
  public void setFreeBytes(long freeBytes) {
    this.freeBytes = freeBytes;
  }

  public int openFiles() {
    return openFiles.get();
  }

  public int failures() {
    return failures.get();
  }

  private void attempt(Fault kind) throws IOException {
    if (fault == kind) {
      failures.incrementAndGet();
      throw new IOException("No space left on device");
    }
  }

  @Override
  public Output write(Path file) throws IOException {
    Output output = disk.write(file);
    openFiles.incrementAndGet();
    return new Output() {
      @Override
      public void write(ByteBuffer blocks, long offset) throws IOException {
        attempt(Fault.WRITE);
        output.write(blocks, offset);
      }

      @Override
      public void sync() throws IOException {
        attempt(Fault.SYNC);
        output.sync();
      }

      @Override
      public void close() throws IOException {
        openFiles.decrementAndGet();
        output.close();
      }
    };
  }

  @Override
  public long freeBytes(Path folder) {
    return freeBytes;
  }

  @Override
  public List<String> list(Path folder) throws IOException {
    return disk.list(folder);
  }

  @Override
  public Input read(Path file) throws IOException {
    return disk.read(file);
  }

  @Override
  public void rename(Path from, Path to) throws IOException {
    disk.rename(from, to);
  }

  @Override
  public void delete(Path file) throws IOException {
    disk.delete(file);
  }

  @Override
  public void syncFolder(Path folder) throws IOException {
    disk.syncFolder(folder);
  }
}
