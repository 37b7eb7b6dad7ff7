package dev.optime.engine.store;

import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.engine.log.Log;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Counts records and discards them, so the entries above it must never be evicted. Thread-safe. */
final class MemoryOnlyStorage implements Storage, Log, Store {
  private final AtomicLong position = new AtomicLong();

  @Override
  public Log log() {
    return this;
  }

  @Override
  public Store store() {
    return this;
  }

  @Override
  public void close() {}

  @Override
  public long append(byte[] record, int length) {
    return position.incrementAndGet();
  }

  @Override
  public void flush() {}

  @Override
  public long appendedPosition() {
    return position.get();
  }

  @Override
  public long durablePosition() {
    return position.get();
  }

  @Override
  public boolean congested() {
    return false;
  }

  @Override
  public byte @Nullable [] get(int table, byte[] key) {
    return null;
  }

  @Override
  public Page scan(
      int table, byte[] from, byte @Nullable [] to, boolean reverse, int maxRows, int maxBytes) {
    return new Page(List.of(), false);
  }

  @Override
  public long appliedPosition() {
    return position.get();
  }

  @Override
  public void hurry() {}

  @Override
  public Snapshot snapshot() {
    throw new OptimeException(
        ErrorCode.INVALID_STATE, "a memory-only server has no data folder to back up");
  }
}
