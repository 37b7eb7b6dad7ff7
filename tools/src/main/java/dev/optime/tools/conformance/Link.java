package dev.optime.tools.conformance;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * A socket that never blocks past a deadline. It reads while it writes, so a long pipeline cannot
 * lock the two ends against each other. One thread owns it.
 */
final class Link implements AutoCloseable {
  /** More than any check asks for, and so a bound on what a server can make the kit keep. */
  private static final long MAX_RECEIVED_BYTES = 96 << 20;

  /** The JDK copies all that one call is given, however little of it the socket takes. */
  private static final int MAX_WRITE_BYTES = 256 << 10;

  private final SocketChannel channel;
  private final Selector selector;
  private final SelectionKey key;
  private final Deque<ByteBuffer> unsent = new ArrayDeque<>();
  private ByteBuffer input = ByteBuffer.allocate(8192).flip();
  private long receivedBytes;
  private boolean ended;

  Link(InetSocketAddress address, int timeoutMillis) throws IOException {
    channel = SocketChannel.open();
    try {
      channel.socket().connect(address, timeoutMillis);
      channel.setOption(StandardSocketOptions.TCP_NODELAY, true).configureBlocking(false);
      selector = Selector.open();
      key = channel.register(selector, 0);
    } catch (IOException e) {
      channel.close();
      throw e;
    }
  }

  void queue(byte[] bytes) {
    unsent.add(ByteBuffer.wrap(bytes));
    write();
  }

  boolean allSent() {
    return unsent.isEmpty();
  }

  /** Returns whether the server has closed or reset the socket. */
  boolean ended() {
    return ended;
  }

  /** Returns the bytes that have arrived and not been taken. */
  ByteBuffer input() {
    return input;
  }

  /**
   * Waits up to {@code millis} to be able to write or, if it is to, read. Then does what it can.
   */
  void exchange(long millis, boolean reading) {
    try {
      key.interestOps(
          (reading ? SelectionKey.OP_READ : 0) | (allSent() ? 0 : SelectionKey.OP_WRITE));
      selector.select(Math.max(1, millis));
      selector.selectedKeys().clear();
      write();
      if (reading) {
        read();
      }
    } catch (IOException e) {
      ended = true;
    }
  }

  @Override
  public void close() {
    ended = true;
    try (channel) {
      selector.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void write() {
    try {
      for (ByteBuffer next = unsent.peek(); next != null; next = unsent.peek()) {
        ByteBuffer part = next.slice(next.position(), Math.min(next.remaining(), MAX_WRITE_BYTES));
        next.position(next.position() + channel.write(part));
        if (part.hasRemaining()) {
          return;
        }
        if (!next.hasRemaining()) {
          unsent.remove();
        }
      }
    } catch (IOException e) {
      unsent.clear(); // The server's last words may still be there to read.
    }
  }

  private void read() throws IOException {
    if (input.remaining() == input.capacity()) {
      input = ByteBuffer.allocate(2 * input.capacity()).put(input);
    } else {
      input.compact();
    }
    try {
      int count = channel.read(input);
      ended |= count < 0;
      receivedBytes += count;
    } finally {
      input.flip();
    }
    Violation.unless(receivedBytes <= MAX_RECEIVED_BYTES, "the server sends without end");
  }
}
