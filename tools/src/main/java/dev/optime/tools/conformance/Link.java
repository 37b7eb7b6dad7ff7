package dev.optime.tools.conformance;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.ArrayDeque;
import java.util.Deque;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/**
 * A socket that never blocks past a deadline. It reads while it writes, so a long pipeline cannot
 * lock the two ends against each other. One thread owns it.
 */
final class Link implements AutoCloseable {
  /** More than any check asks for, and so a bound on what a server can make the kit keep. */
  private static final long MAX_RECEIVED_BYTES = 96 << 20;

  /** The JDK copies all that one call is given, however little of it the socket takes. */
  private static final int MAX_WRITE_BYTES = 256 << 10;

  private static final int MAX_READ_BYTES = 32 << 10;

  private final SocketChannel channel;
  private final Selector selector;
  private final SelectionKey key;
  private final Deque<ByteBuffer> unsent = new ArrayDeque<>();
  private final ByteBuffer piece = ByteBuffer.allocate(MAX_READ_BYTES);
  private ByteBuffer input = ByteBuffer.allocate(8192).flip();
  private long receivedBytes;
  private boolean ended;
  private @Nullable Tls tls;
  private String trouble = "";

  Link(Endpoint server, int timeoutMillis) throws IOException {
    channel = SocketChannel.open();
    try {
      channel.socket().connect(server.address(), timeoutMillis);
      channel.setOption(StandardSocketOptions.TCP_NODELAY, true).configureBlocking(false);
      selector = Selector.open();
      key = channel.register(selector, 0);
      if (server.tls() != null) {
        tls = new Tls(server.tls(), server.address(), unsent::add);
      }
    } catch (IOException e) {
      channel.close();
      throw e;
    }
  }

  void queue(byte[] bytes) {
    try {
      if (tls == null) {
        unsent.add(ByteBuffer.wrap(bytes));
      } else {
        tls.send(ByteBuffer.wrap(bytes));
      }
    } catch (SSLException e) {
      fail(e);
    }
    write();
  }

  /** Returns whether frames can be sent, which with TLS they cannot at first. */
  boolean ready() {
    return tls == null || !tls.shakingHands();
  }

  /** Returns what TLS had to say when the socket ended, in brackets, or nothing. */
  String trouble() {
    return trouble;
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
    } catch (SSLException e) {
      fail(e);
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

  private void fail(SSLException cause) {
    ended = true;
    trouble = " (TLS: " + Notation.showValue(String.valueOf(cause.getMessage())) + ")";
  }

  private void read() throws IOException {
    if (tls == null) {
      ended |= channel.read(piece.clear()) < 0;
      keep(piece.flip());
    } else {
      ended |= !tls.receive(channel, this::keep);
    }
  }

  private void keep(ByteBuffer bytes) {
    receivedBytes += bytes.remaining();
    Violation.unless(receivedBytes <= MAX_RECEIVED_BYTES, "the server sends without end");
    if (input.capacity() - input.limit() < bytes.remaining()) {
      input = ByteBuffer.allocate(2 * (input.remaining() + bytes.remaining())).put(input).flip();
    }
    int end = input.limit();
    input.limit(end + bytes.remaining()).put(end, bytes, bytes.position(), bytes.remaining());
  }
}
