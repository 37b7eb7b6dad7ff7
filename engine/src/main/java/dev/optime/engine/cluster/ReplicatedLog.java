package dev.optime.engine.cluster;

import dev.optime.engine.cluster.RaftEntry.Kind;
import dev.optime.engine.log.Log;
import dev.optime.wire.WireWriter;
import java.util.ArrayDeque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.apache.ratis.thirdparty.com.google.protobuf.UnsafeByteOperations;
import org.jspecify.annotations.Nullable;

/**
 * One tenure's log. Records gather while an entry is on its way, and a thread of its own hands them
 * to Ratis, which may block. Thread-safe.
 */
final class ReplicatedLog implements Log {
  /** An entry costs every member far more than its bytes do, so only full ones are pipelined. */
  private static final int MAX_ENTRIES_IN_FLIGHT = 4;

  private static final int CONGESTED_BYTES = 16 << 20;

  final long tenure;

  private final Function<RaftEntry, CompletableFuture<?>> ratis;
  private final Drainer drainer;
  private final BooleanSupplier lowOnSpace;
  private final Listener listener;
  private final CompletableFuture<Long> started = new CompletableFuture<>();
  private final AtomicBoolean over = new AtomicBoolean();
  private final Thread sender;

  /** Guarded by this. */
  private final ArrayDeque<Chunk> unsent = new ArrayDeque<>();

  private final ArrayDeque<Chunk> inFlight = new ArrayDeque<>();

  private volatile boolean startApplied;
  private volatile long appendedPosition;
  private volatile long flushedPosition;
  private volatile long durablePosition;
  private volatile long waitingBytes;

  /** The body of an entry. */
  private static final class Chunk {
    final Kind kind;
    final WireWriter body = new WireWriter();

    /** The last record that is whole with this entry. */
    long position;

    Chunk(Kind kind, long position) {
      this.kind = kind;
      this.position = position;
    }
  }

  /** Makes the log. {@code ratis} submits an entry, and fails if that may not have been taken. */
  ReplicatedLog(
      long tenure,
      Function<RaftEntry, CompletableFuture<?>> ratis,
      Drainer drainer,
      BooleanSupplier lowOnSpace,
      Listener listener) {
    this.tenure = tenure;
    this.ratis = ratis;
    this.drainer = drainer;
    this.lowOnSpace = lowOnSpace;
    this.listener = listener;
    sender = new Thread(this::send, "optime-replicator");
    sender.setDaemon(true);
  }

  /**
   * Starts the tenure, and returns once the store has all that came before, or false if it is over.
   */
  boolean start() {
    sender.start();
    try {
      long position = started.join();
      appendedPosition = position;
      flushedPosition = position;
      durablePosition = position;
      return !over();
    } catch (CompletionException failed) {
      return false;
    }
  }

  @Override
  public synchronized long append(byte[] record, int length) {
    long position = appendedPosition + 1;
    if (length <= RaftEntry.MAX_BODY_BYTES) {
      Chunk last = unsent.peekLast();
      if (last == null
          || last.kind != Kind.RECORDS
          || last.body.size() + length > RaftEntry.MAX_BODY_BYTES) {
        last = new Chunk(Kind.RECORDS, position);
        unsent.add(last);
      }
      int before = last.body.size();
      last.body.varint(length);
      last.body.raw(record, 0, length);
      last.position = position;
      waitingBytes = waitingBytes + last.body.size() - before;
    } else {
      for (int offset = 0; offset < length; offset += RaftEntry.MAX_BODY_BYTES) {
        int size = Math.min(RaftEntry.MAX_BODY_BYTES, length - offset);
        Chunk part =
            offset + size == length
                ? new Chunk(Kind.LAST_PART, position)
                : new Chunk(Kind.PART, position - 1);
        part.body.raw(record, offset, size);
        unsent.add(part);
      }
      waitingBytes = waitingBytes + length;
    }
    appendedPosition = position;
    return position;
  }

  @Override
  public synchronized long barrier() {
    // What has not been sent yet proves as much as an entry of its own would.
    return unsent.isEmpty() ? append(new byte[0], 0) : appendedPosition;
  }

  @Override
  public void flush() {
    if (flushedPosition < appendedPosition) {
      synchronized (this) {
        flushedPosition = appendedPosition;
        if (sendable()) {
          LockSupport.unpark(sender);
        }
      }
    }
  }

  @Override
  public long appendedPosition() {
    return appendedPosition;
  }

  @Override
  public long durablePosition() {
    return durablePosition;
  }

  @Override
  public boolean congested() {
    return waitingBytes > CONGESTED_BYTES || drainer.congested();
  }

  @Override
  public boolean lowOnSpace() {
    return lowOnSpace.getAsBoolean();
  }

  /** Hears that its next entry has taken effect. */
  void applied(RaftEntry entry) {
    if (entry.kind() == Kind.START) {
      startApplied = true;
      drainer.catchUp(started::complete);
      return;
    }
    synchronized (this) {
      Chunk chunk = inFlight.remove();
      waitingBytes = waitingBytes - chunk.body.size();
      durablePosition = chunk.position;
      if (sendable()) {
        LockSupport.unpark(sender);
      }
    }
    listener.progressed();
  }

  /** Hears that the store is no longer far behind. */
  void relieved() {
    listener.progressed();
  }

  /** Ends the tenure, unless it is over. Its entries that are on their way may yet take effect. */
  void end(Throwable cause) {
    if (over.compareAndSet(false, true)) {
      listener.failed(cause);
      started.completeExceptionally(cause);
      LockSupport.unpark(sender);
    }
  }

  /** Returns whether its start has taken effect. Until then it is others' entries that do. */
  boolean started() {
    return startApplied;
  }

  boolean over() {
    return over.get();
  }

  private void send() {
    try {
      submit(new RaftEntry(Kind.START, tenure, 0, ByteString.EMPTY));
      long sequence = 0;
      while (!over()) {
        Chunk chunk = next();
        if (chunk == null) {
          LockSupport.park(this);
        } else {
          ByteString body =
              UnsafeByteOperations.unsafeWrap(chunk.body.array(), 0, chunk.body.size());
          submit(new RaftEntry(chunk.kind, tenure, ++sequence, body));
        }
      }
    } catch (RuntimeException | Error e) {
      end(e);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Success shows when the entry is applied.
  private void submit(RaftEntry entry) {
    ratis
        .apply(entry)
        .exceptionally(
            failure -> {
              end(failure);
              return null;
            });
  }

  private synchronized @Nullable Chunk next() {
    if (!sendable()) {
      return null;
    }
    Chunk chunk = unsent.remove();
    inFlight.add(chunk);
    return chunk;
  }

  private boolean sendable() {
    return inFlight.isEmpty()
        ? !unsent.isEmpty()
        : unsent.size() > 1 && inFlight.size() < MAX_ENTRIES_IN_FLIGHT;
  }
}
