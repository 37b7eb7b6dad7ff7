package dev.optime.client;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.optime.wire.FrameReader;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * The system calls on one non-blocking socket. Any thread may {@link #flush}, and the one that wins
 * {@code writing} writes for all. Only the link's reader may {@link #poll}.
 */
final class Transport {
  static final String CLOSED = "the server closed the socket";

  private static final int BUFFER_BYTES = 64 << 10;

  /** After this many writes a thread leaves the rest to the reader, and gets on with its work. */
  private static final int MAX_WRITES_IN_A_ROW = 16;

  private final SocketChannel channel;
  private final Selector selector;
  private final SelectionKey key;
  private final Outbox outbox;
  private final @Nullable Tls tls;
  private final ByteBuffer incoming;
  private final AtomicBoolean writing = new AtomicBoolean();

  /** What has left the outbox and not yet the process. The writer owns it. */
  private ByteBuffer outgoing;

  private int readyOperations;

  /** Whether writing is suspended until the reader sees that the socket has room. */
  private volatile boolean stalled;

  private volatile boolean heard;

  Transport(SocketChannel channel, @Nullable Tls tls, Outbox outbox) throws IOException {
    this.channel = channel;
    this.tls = tls;
    this.outbox = outbox;
    int bufferBytes = tls == null ? BUFFER_BYTES : 0; // TLS has buffers of its own.
    incoming = ByteBuffer.allocateDirect(bufferBytes);
    outgoing = ByteBuffer.allocateDirect(bufferBytes).flip();
    channel.configureBlocking(false);
    selector = Selector.open();
    key = channel.register(selector, SelectionKey.OP_READ);
  }

  /** Writes what the outbox has. Returns false if the rest needs a reader to {@link #poll}. */
  boolean flush() throws IOException {
    return write(false);
  }

  private boolean write(boolean resuming) throws IOException {
    for (int writes = 1; resuming || (!stalled && outbox.backlog() > 0); writes++) {
      if (!writing.compareAndSet(false, true)) {
        return true; // The writer looks at the backlog again after it lets go.
      }
      try {
        if (resuming) {
          resuming = false;
          key.interestOps(SelectionKey.OP_READ);
          stalled = false;
        }
        if (!stalled) {
          writeOnce(writes >= MAX_WRITES_IN_A_ROW);
        }
      } finally {
        writing.set(false);
      }
    }
    return !stalled;
  }

  private void writeOnce(boolean last) throws IOException {
    if (!outgoing.hasRemaining()) {
      if (tls == null) {
        outbox.drainTo(outgoing.clear());
        outgoing.flip();
      } else {
        outgoing = tls.seal(outbox);
      }
    }
    if (outgoing.hasRemaining()) {
      channel.write(outgoing);
    }
    if (outgoing.hasRemaining() || last) {
      stalled = true;
      key.interestOps(SelectionKey.OP_READ | SelectionKey.OP_WRITE);
      selector.wakeup();
    }
  }

  /** Waits up to {@code nanos} for the socket. Returns whether {@link #read} has work. */
  boolean poll(long nanos) throws IOException {
    readyOperations = 0;
    if (nanos <= 0) {
      selector.selectNow(this::onReady);
    } else {
      selector.select(this::onReady, NANOSECONDS.toMillis(nanos - 1) + 1);
    }
    if ((readyOperations & SelectionKey.OP_WRITE) != 0) {
      heard = true; // A heartbeat may be stuck behind a long upload, but the server is taking it.
      write(true);
    }
    return (readyOperations & SelectionKey.OP_READ) != 0;
  }

  private void onReady(SelectionKey ready) {
    readyOperations = ready.readyOps();
  }

  void read(FrameReader frames) throws IOException {
    if (tls != null) {
      tls.read(frames);
    } else if (channel.read(incoming.clear()) >= 0) {
      frames.feed(incoming.flip());
    } else {
      throw new EOFException(CLOSED);
    }
    heard = true;
  }

  /** Returns whether the server has shown a sign of life since this was last asked. */
  boolean takeHeard() {
    boolean was = heard;
    if (was) {
      heard = false;
    }
    return was;
  }

  /** Makes the current or the next {@link #poll} return at once. */
  void wake() {
    selector.wakeup();
  }

  void close() {
    closeQuietly(selector);
    closeQuietly(channel);
  }

  static void closeQuietly(Closeable resource) {
    try {
      resource.close();
    } catch (IOException e) {
      IoThread.log(Level.DEBUG, "could not close a socket", e);
    }
  }
}
